import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Json } from "../../../schemas/json.ts";
import type { Notice, NoticeEvent } from "../../../schemas/notification.ts";
import { measure } from "../../graph/state/measure.ts";
import type { Core } from "../core.ts";
import type { Channel } from "../ports/channel.ts";
import type { Command } from "../step/command.ts";
import type { Stepped } from "../step/conclude.ts";
import type { Parcel } from "./parcel.ts";

const MAX_NOTICE_BYTES = 128 * 1024;

const NOTICE_OF_TRACE = new Map<string, NoticeEvent>([
  ["approval_requested", "approval.requested"],
  ["approval_stage_started", "approval.requested"],
  ["approval_reassigned", "approval.requested"],
  ["approval_reminded", "approval.reminded"],
  ["approval_escalated", "approval.escalated"],
  ["approval_flagged", "approval.flagged"],
  ["approval_granted", "approval.decided"],
  ["approval_rejected", "approval.decided"],
  ["approval_responded", "approval.decided"],
  ["approval_expired", "approval.expired"],
  ["run_completed", "run.completed"],
  ["run_failed", "run.failed"],
  ["run_cancelled", "run.cancelled"],
]);

/** Whether a notice asks people to decide. */
export function asks(type: NoticeEvent): boolean {
  return type === "approval.requested" || type === "approval.reminded" || type === "approval.escalated";
}

export function wants({ tenants, events, graphs }: Channel, { type, data }: Notice): boolean {
  return (
    tenants.includes(data.tenant) && (events?.includes(type) ?? true) && (graphs?.includes(data.run.graphId) ?? true)
  );
}

/** What a step owes to the channels that want to hear of it. */
export function parcelsOf({ channels, clock, newId }: Core, stepped: Stepped, cause: Command): Parcel[] {
  if (channels.size === 0 || stepped.record.trial) return [];
  return noticesOf(stepped, cause).flatMap((notice) =>
    [...channels].flatMap(([name, channel]) => {
      if (!wants(channel, notice)) return [];
      // A personal message is written from the request as it is when sent, so its many copies need not hold that.
      const whole = !channel.personal && measure(notice as unknown as Json).bytes <= MAX_NOTICE_BYTES;
      return { id: newId("ntf", clock.now()), channel: name, notice: whole ? notice : abridge(notice), attempts: 0 };
    }),
  );
}

function noticesOf(stepped: Stepped, cause: Command): Notice[] {
  const notices = new Map<string, Notice>();
  for (const { event, requestId } of stepped.trace) {
    // Users who were added to satisfy a request have not heard of it. Any other end of a flag has its own notice.
    const isStaffed = event === "approval_unflagged" && cause.type === "flag";
    const type = isStaffed ? "approval.requested" : NOTICE_OF_TRACE.get(event);
    if (!type) continue;
    const request = stepped.requests.find(({ id }) => id === requestId);
    // A request that one step both opens and closes asks nobody, and a child run's end is its parent's business.
    if (request ? asks(type) && request.status !== "pending" : stepped.record.parentId !== null) continue;
    notices.set(`${type} ${requestId}`, noticeOf(type, stepped, request));
  }
  return [...notices.values()];
}

function noticeOf(type: NoticeEvent, { record, document }: Stepped, request: ApprovalRequest | undefined): Notice {
  const { tenant, lineage, ...run } = record;
  const data: Notice["data"] = { tenant, run: { ...run, rootId: lineage[0] ?? run.id } };
  if (request) data.request = request;
  if (type === "run.completed") data.output = document.snapshot.context.result?.output ?? null;
  return { type, timestamp: record.updatedAt, data };
}

function abridge(notice: Notice): Notice {
  const { tenant, run, request } = notice.data;
  if (!request) return { ...notice, data: { tenant, run, abridged: true } };
  const { description: _description, calls: _calls, editable: _editable, decisions: _decisions, ...outline } = request;
  return { ...notice, data: { tenant, run, request: outline, abridged: true } };
}
