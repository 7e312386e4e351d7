import type { ApprovalRequest, Decision } from "../../schemas/approval.ts";
import type { Notice, NoticeEvent } from "../../schemas/notification.ts";
import { currentStage } from "../engine/step/eligibility.ts";
import { describeStage } from "../nodes/stage.ts";
import { clip, line } from "./text.ts";

const MAX_FACT_LENGTH = 300;
const MAX_DECISIONS = 10;

export type Fact = [label: string, value: string];

/** A notice in words. Each text is one line in which nothing is hidden, and still has to be escaped for its medium. */
export interface Summary {
  /** Holds nothing from the run. */
  headline: string;
  title: string;
  facts: Fact[];
}

const HEADLINES: Record<Exclude<NoticeEvent, "approval.decided">, string> = {
  "approval.requested": "Approval needed",
  "approval.reminded": "Still waiting for approval",
  "approval.escalated": "Escalated for approval",
  "approval.flagged": "Too few approvers",
  "approval.expired": "Expired",
  "run.completed": "Run completed",
  "run.failed": "Run failed",
  "run.cancelled": "Run cancelled",
};

export const STATUS_WORDS: Record<ApprovalRequest["status"], string> = {
  pending: "Pending",
  approved: "Approved",
  rejected: "Rejected",
  responded: "Sent back",
  expired: "Expired",
  withdrawn: "Withdrawn",
};

export const VERDICT_WORDS: Record<Decision["decision"], string> = {
  approve: "Approved",
  reject: "Rejected",
  respond: "Sent back",
};

export function summarise({ type, data: { run, request } }: Notice): Summary {
  const waiting = request?.status === "pending" ? request : undefined;
  const facts: [string, string | null | undefined][] = [
    ["Problem", waiting?.flag],
    ["Requested by", run.requester],
    ["Stage", waiting && stageName(waiting)],
    ["Needs", waiting && describeStage(currentStage(waiting))],
    ["Claimed by", waiting?.claimedBy],
    ["Deadline", waiting?.expiresAt && formatTime(waiting.expiresAt)],
    ...(request?.decisions ?? [])
      .filter(({ voided }) => !voided)
      .slice(-MAX_DECISIONS)
      .map((decision): Fact => {
        const comment = decision.comment ? `: “${decision.comment}”` : "";
        return [`${VERDICT_WORDS[decision.decision]} by`, authorOf(decision) + comment];
      }),
    ["Outcome", type === "run.completed" ? run.outcome : null],
    ["Error", type === "run.failed" && run.error ? `${run.error.code}: ${run.error.message}` : null],
    ["Request", request?.id],
    ["Run", `${run.id} of ${run.graphId}`],
  ];
  return {
    headline: type === "approval.decided" ? STATUS_WORDS[request?.status ?? "pending"] : HEADLINES[type],
    title: clip(line(request?.title ?? ""), MAX_FACT_LENGTH).trim() || run.graphId,
    facts: facts.flatMap(([label, value]): Fact[] => (value ? [[label, clip(line(value), MAX_FACT_LENGTH)]] : [])),
  };
}

/** Such as `2 of 3: Finance`. Undefined if there is only one, and it has no label. */
export function stageName({ stages, stage }: Pick<ApprovalRequest, "stages" | "stage">): string | undefined {
  const held = stages.flatMap(({ skipped }, index) => (skipped ? [] : index));
  const place = held.length > 1 ? `${held.indexOf(stage) + 1} of ${held.length}` : undefined;
  return [place, stages[stage]?.label].filter(Boolean).join(": ") || undefined;
}

export function authorOf({ user, onBehalfOf }: Decision): string {
  return onBehalfOf ? `${user}, on behalf of ${onBehalfOf.user}` : user;
}

/** The reader's time zone is not known, so it is always UTC and says so. */
export function formatTime(iso: string): string {
  return new Date(iso).toUTCString().replace(/ (\d\d:\d\d):\d\d GMT$/, ", $1 UTC");
}
