import type { Core } from "../core.ts";

/** What sending needs of the engine. It has no way to step a run. */
export type NoticeCore = Pick<Core, "store" | "clock" | "logger" | "channels" | "linkTokens" | "catalogOf">;
