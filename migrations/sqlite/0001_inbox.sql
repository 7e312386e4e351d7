CREATE TABLE `inbox` (
	`tenant` text NOT NULL,
	`queue` text NOT NULL,
	`rank` text NOT NULL,
	`request_id` text NOT NULL,
	`excluded` text NOT NULL,
	`text` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `inbox_by_queue` ON `inbox` (`tenant`,`queue`,`rank`);--> statement-breakpoint
CREATE INDEX `inbox_by_request` ON `inbox` (`request_id`);