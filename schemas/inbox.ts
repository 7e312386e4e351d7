import { z } from "zod";
import { approvalRequestSchema } from "./approval.ts";
import { jsonObject } from "./json.ts";
import { pageQuerySchema } from "./page.ts";

export const inboxQuerySchema = pageQuerySchema.extend({
  /**
   * `todo`, the default, is what waits for the caller: `mine` (addressed to them by name, or claimed by them) and `roles`.
   * `done` is what they have decided, or was closed while it waited for them. `all` is every pending request.
   */
  box: z.enum(["todo", "mine", "roles", "done", "all"]).optional(),
  /** Words that must all occur, in any case, in the title, the requester, the ids, the calls or the description. */
  search: z.string().max(200).optional(),
});
export type InboxQuery = z.infer<typeof inboxQuerySchema>;

export const inboxChangesQuerySchema = inboxQuerySchema.extend({
  /** A request to follow beside the page, such as the one that is open. */
  requestId: z.string().max(200).optional(),
  /** The `version` of the last answer to this query. */
  seen: z.string().max(200).optional(),
});
export type InboxChangesQuery = z.infer<typeof inboxChangesQuerySchema>;

export const inboxVersionSchema = z.object({
  /** A digest of what the caller would see. */
  version: z.string(),
});
export type InboxVersion = z.infer<typeof inboxVersionSchema>;

const refusalSchema = z.object({ code: z.string(), message: z.string() }).nullable();

export const reviewSchema = z.object({
  request: approvalRequestSchema,
  /** What each action would be refused with at this moment. Null if the caller may take it. */
  refusals: z.object({
    approve: refusalSchema,
    reject: refusalSchema,
    respond: refusalSchema,
    claim: refusalSchema,
    release: refusalSchema,
    reassign: refusalSchema,
  }),
  /** Whose delegation the caller's decision would use. */
  onBehalfOf: z.string().nullable(),
});
export type Review = z.infer<typeof reviewSchema>;

export const previewEditsSchema = z.strictObject({ edits: jsonObject, digest: z.string().max(200) });
export type PreviewEdits = z.infer<typeof previewEditsSchema>;

export const previewSchema = approvalRequestSchema.pick({ title: true, description: true, calls: true, stages: true });
export type Preview = z.infer<typeof previewSchema>;
