CREATE TABLE `api_keys` (
	`tenant` text NOT NULL,
	`id` text NOT NULL,
	`user_id` text NOT NULL,
	`hash` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `id`)
);
--> statement-breakpoint
CREATE UNIQUE INDEX `api_keys_by_hash` ON `api_keys` (`hash`);--> statement-breakpoint
CREATE INDEX `api_keys_by_user` ON `api_keys` (`tenant`,`user_id`,`id`);--> statement-breakpoint
CREATE TABLE `audiences` (
	`tenant` text NOT NULL,
	`name` text NOT NULL,
	`run_id` text NOT NULL,
	`request_id` text NOT NULL,
	`status` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `audiences_by_run` ON `audiences` (`tenant`,`name`,`run_id`,`request_id`);--> statement-breakpoint
CREATE INDEX `audiences_by_status` ON `audiences` (`tenant`,`name`,`status`,`request_id`);--> statement-breakpoint
CREATE TABLE `checkpoints` (
	`run_id` text PRIMARY KEY NOT NULL,
	`step` integer NOT NULL,
	`body` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `drafts` (
	`tenant` text NOT NULL,
	`id` text NOT NULL,
	`revision` integer NOT NULL,
	`summary` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `id`)
);
--> statement-breakpoint
CREATE TABLE `effects` (
	`id` text PRIMARY KEY NOT NULL,
	`queue` text NOT NULL,
	`due_at` integer NOT NULL,
	`record` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `effects_by_due` ON `effects` (`queue`,`due_at`);--> statement-breakpoint
CREATE TABLE `history` (
	`position` integer PRIMARY KEY NOT NULL,
	`tenant` text NOT NULL,
	`run_id` text,
	`step` integer NOT NULL,
	`last_seq` integer NOT NULL,
	`seal` text NOT NULL,
	`body` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `history_by_run` ON `history` (`run_id`,`step`,`last_seq`);--> statement-breakpoint
CREATE TABLE `items` (
	`tenant` text NOT NULL,
	`kind` text NOT NULL,
	`id` text NOT NULL,
	`revision` integer NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `kind`, `id`)
);
--> statement-breakpoint
CREATE TABLE `receipts` (
	`tenant` text NOT NULL,
	`key` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `key`)
);
--> statement-breakpoint
CREATE TABLE `requests` (
	`tenant` text NOT NULL,
	`id` text NOT NULL,
	`status` text NOT NULL,
	`root_id` text NOT NULL,
	`lineage` text NOT NULL,
	`audience` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `id`)
);
--> statement-breakpoint
CREATE INDEX `requests_by_status` ON `requests` (`tenant`,`status`,`id`);--> statement-breakpoint
CREATE INDEX `requests_by_root` ON `requests` (`tenant`,`root_id`,`id`);--> statement-breakpoint
CREATE TABLE `runs` (
	`id` text PRIMARY KEY NOT NULL,
	`tenant` text NOT NULL,
	`step` integer NOT NULL,
	`status` text NOT NULL,
	`graph_id` text NOT NULL,
	`requester` text NOT NULL,
	`parent_id` text,
	`unresolved` integer NOT NULL,
	`key` text,
	`record` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `runs_by_status` ON `runs` (`tenant`,`status`,`id`);--> statement-breakpoint
CREATE INDEX `runs_by_graph` ON `runs` (`tenant`,`graph_id`,`status`,`id`);--> statement-breakpoint
CREATE INDEX `runs_by_requester` ON `runs` (`tenant`,`requester`,`status`,`id`);--> statement-breakpoint
CREATE INDEX `runs_by_parent` ON `runs` (`tenant`,`parent_id`,`id`) WHERE parent_id IS NOT NULL;--> statement-breakpoint
CREATE INDEX `runs_by_key` ON `runs` (`tenant`,`key`,`id`) WHERE key IS NOT NULL;--> statement-breakpoint
CREATE INDEX `runs_unresolved` ON `runs` (`tenant`,`id`) WHERE unresolved = 1;--> statement-breakpoint
CREATE TABLE `users` (
	`tenant` text NOT NULL,
	`id` text NOT NULL,
	`revision` integer NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `id`)
);
--> statement-breakpoint
CREATE TABLE `versions` (
	`tenant` text NOT NULL,
	`id` text NOT NULL,
	`version` integer NOT NULL,
	`summary` text NOT NULL,
	`record` text NOT NULL,
	PRIMARY KEY(`tenant`, `id`, `version`)
);
