CREATE TABLE "api_keys" (
	"tenant" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"user_id" text COLLATE "C" NOT NULL,
	"hash" text COLLATE "C" NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "api_keys_tenant_id_pk" PRIMARY KEY("tenant","id")
);
--> statement-breakpoint
CREATE TABLE "audiences" (
	"tenant" text COLLATE "C" NOT NULL,
	"name" text COLLATE "C" NOT NULL,
	"run_id" text COLLATE "C" NOT NULL,
	"request_id" text COLLATE "C" NOT NULL,
	"status" text COLLATE "C" NOT NULL
);
--> statement-breakpoint
CREATE TABLE "checkpoints" (
	"run_id" text COLLATE "C" PRIMARY KEY NOT NULL,
	"step" bigint NOT NULL,
	"body" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "drafts" (
	"tenant" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"revision" bigint NOT NULL,
	"summary" text NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "drafts_tenant_id_pk" PRIMARY KEY("tenant","id")
);
--> statement-breakpoint
CREATE TABLE "history" (
	"position" bigint PRIMARY KEY NOT NULL,
	"tenant" text COLLATE "C" NOT NULL,
	"run_id" text COLLATE "C",
	"step" bigint NOT NULL,
	"last_seq" bigint NOT NULL,
	"seal" text NOT NULL,
	"body" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "inbox" (
	"tenant" text COLLATE "C" NOT NULL,
	"queue" text COLLATE "C" NOT NULL,
	"rank" text COLLATE "C" NOT NULL,
	"request_id" text COLLATE "C" NOT NULL,
	"excluded" text NOT NULL,
	"text" text COLLATE "C" NOT NULL
);
--> statement-breakpoint
CREATE TABLE "items" (
	"tenant" text COLLATE "C" NOT NULL,
	"kind" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"revision" bigint NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "items_tenant_kind_id_pk" PRIMARY KEY("tenant","kind","id")
);
--> statement-breakpoint
CREATE TABLE "receipts" (
	"tenant" text COLLATE "C" NOT NULL,
	"key" text COLLATE "C" NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "receipts_tenant_key_pk" PRIMARY KEY("tenant","key")
);
--> statement-breakpoint
CREATE TABLE "requests" (
	"tenant" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"status" text COLLATE "C" NOT NULL,
	"root_id" text COLLATE "C" NOT NULL,
	"lineage" text NOT NULL,
	"audience" text NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "requests_tenant_id_pk" PRIMARY KEY("tenant","id")
);
--> statement-breakpoint
CREATE TABLE "runs" (
	"id" text COLLATE "C" PRIMARY KEY NOT NULL,
	"tenant" text COLLATE "C" NOT NULL,
	"step" bigint NOT NULL,
	"status" text COLLATE "C" NOT NULL,
	"graph_id" text COLLATE "C" NOT NULL,
	"requester" text COLLATE "C" NOT NULL,
	"parent_id" text COLLATE "C",
	"unresolved" bigint NOT NULL,
	"key" text COLLATE "C",
	"record" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "users" (
	"tenant" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"revision" bigint NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "users_tenant_id_pk" PRIMARY KEY("tenant","id")
);
--> statement-breakpoint
CREATE TABLE "versions" (
	"tenant" text COLLATE "C" NOT NULL,
	"id" text COLLATE "C" NOT NULL,
	"version" bigint NOT NULL,
	"summary" text NOT NULL,
	"record" text NOT NULL,
	CONSTRAINT "versions_tenant_id_version_pk" PRIMARY KEY("tenant","id","version")
);
--> statement-breakpoint
CREATE UNIQUE INDEX "api_keys_by_hash" ON "api_keys" USING btree ("hash");--> statement-breakpoint
CREATE INDEX "api_keys_by_user" ON "api_keys" USING btree ("tenant","user_id","id");--> statement-breakpoint
CREATE INDEX "audiences_by_request" ON "audiences" USING btree ("request_id");--> statement-breakpoint
CREATE INDEX "audiences_by_run" ON "audiences" USING btree ("tenant","name","run_id");--> statement-breakpoint
CREATE INDEX "audiences_by_status" ON "audiences" USING btree ("tenant","name","status","request_id");--> statement-breakpoint
CREATE INDEX "history_by_run" ON "history" USING btree ("run_id","step","last_seq");--> statement-breakpoint
CREATE INDEX "inbox_by_queue" ON "inbox" USING btree ("tenant","queue","rank");--> statement-breakpoint
CREATE INDEX "inbox_by_request" ON "inbox" USING btree ("request_id");--> statement-breakpoint
CREATE INDEX "requests_by_status" ON "requests" USING btree ("status","tenant","id");--> statement-breakpoint
CREATE INDEX "requests_by_root" ON "requests" USING btree ("tenant","root_id","id");--> statement-breakpoint
CREATE INDEX "runs_by_tenant" ON "runs" USING btree ("tenant","id");--> statement-breakpoint
CREATE INDEX "runs_by_status" ON "runs" USING btree ("status","tenant","id");--> statement-breakpoint
CREATE INDEX "runs_by_graph" ON "runs" USING btree ("tenant","graph_id","id");--> statement-breakpoint
CREATE INDEX "runs_by_requester" ON "runs" USING btree ("tenant","requester","id");--> statement-breakpoint
CREATE INDEX "runs_by_parent" ON "runs" USING btree ("tenant","parent_id","id") WHERE parent_id IS NOT NULL;--> statement-breakpoint
CREATE INDEX "runs_by_key" ON "runs" USING btree ("tenant","key","id") WHERE key IS NOT NULL;--> statement-breakpoint
CREATE INDEX "runs_unresolved" ON "runs" USING btree ("tenant","id") WHERE unresolved = 1;