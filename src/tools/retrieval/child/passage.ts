import type { BigIntStats } from "node:fs";
import type { JsonObject } from "../../../../schemas/json.ts";
import { ToolError } from "../../errors.ts";

/** What a search finds. */
export type Passage = {
  text: string;
  /** A file's path within the folder, or `COLLECTION/ID` for a row. */
  source: string;
  title?: string;
  line?: number;
  /** A row's columns, other than `text` and `title`. */
  data?: JsonObject;
};

export interface Contents {
  passages: Passage[];
  /** A sentence for each file or row that was left out. */
  skipped: string[];
}

/** Where passages come from. Looking at `files` is cheap, and while none of them changes neither do the contents. */
export interface OpenSource {
  files: [name: string, stats: BigIntStats][];
  read(): Contents;
}

export const MAX_SOURCE_BYTES = 64 * 1024 * 1024;

export function badSource(message: string): ToolError {
  return new ToolError(message, { code: "invalid_collection" });
}
