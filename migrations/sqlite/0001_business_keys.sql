ALTER TABLE `runs` ADD `key` text;--> statement-breakpoint
CREATE INDEX `runs_by_key` ON `runs` (`tenant`,`key`,`id`) WHERE key IS NOT NULL;