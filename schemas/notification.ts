import { z } from "zod";
import type { ApprovalRequest } from "./approval.ts";
import type { Json } from "./json.ts";
import type { RunSummary } from "./run.ts";

export const noticeEventSchema = z.enum([
  "approval.requested",
  "approval.reminded",
  "approval.escalated",
  "approval.flagged",
  "approval.decided",
  "approval.expired",
  "run.completed",
  "run.failed",
  "run.cancelled",
]);
export type NoticeEvent = z.infer<typeof noticeEventSchema>;

/** Under the public URL, the page that a personal link opens is at this path and then the link's token. */
export const LINK_PATH = "/decide/";

type Bulky = "description" | "calls" | "editable" | "decisions";

/** Something that has happened, as it was then. This is the body of an outgoing webhook, and a stored format. */
export interface Notice {
  type: NoticeEvent;
  timestamp: string;
  data: {
    tenant: string;
    run: RunSummary & { rootId: string };
    request?: Omit<ApprovalRequest, Bulky> & Partial<Pick<ApprovalRequest, Bulky>>;
    /** Of a completed run. */
    output?: Json;
    /** The output, or the parts of the request that can be large, are left out. */
    abridged?: true;
  };
}

/** A notification that was given up on. */
export const failedNotificationSchema = z.object({
  /** What its receiver would see as the `webhook-id`, or in the `Message-ID`. */
  id: z.string(),
  channel: z.string(),
  event: noticeEventSchema,
  graphId: z.string(),
  runId: z.string(),
  requestId: z.string().nullable(),
  /** Whom a mail was for. */
  user: z.string().nullable(),
  attempts: z.number().int(),
  error: z.object({ code: z.string(), message: z.string() }),
  createdAt: z.string(),
  failedAt: z.string(),
});
export type FailedNotification = z.infer<typeof failedNotificationSchema>;
