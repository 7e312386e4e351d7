import {
  ArrowRight,
  Check,
  Dot,
  Flag,
  Hourglass,
  type LucideIcon,
  Play,
  Sparkles,
  UserRound,
  Workflow,
  Wrench,
  X,
} from "lucide-react";
import { isObject } from "../../../schemas/json.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import type { Tone } from "../ui/badge.tsx";
import { formatNumber, humanize } from "../ui/wording.ts";

export interface Wording {
  icon: LucideIcon;
  tone: Tone;
  title: string;
  note?: string;
}

const DID = new Map([
  ["approve", "approved"],
  ["reject", "rejected"],
  ["respond", "responded"],
]);

/** An event in a line or two. One that is not known here still gets its name. */
export function wordingOf(traced: TraceEvent, nameOf: (id: string) => string): Wording {
  const { event, nodeId, error, usage, tool, user } = traced;
  const node = nodeId === undefined ? "" : nameOf(nodeId);
  const say = (icon: LucideIcon, tone: Tone, title: string, note?: unknown): Wording => ({
    icon,
    tone,
    title,
    note: typeof note === "string" && note !== "" ? note : undefined,
  });
  const cause = isObject(error) ? error.message : undefined;
  switch (event) {
    case "run_started":
      return say(Play, "neutral", `Started by ${user}`);
    case "run_completed":
      return say(Flag, "success", `Ended ${traced.outcome}`);
    case "run_failed":
      return say(X, "danger", "The run failed");
    case "node_started":
      return say(Dot, "neutral", `${node} began`);
    case "node_completed":
      return say(Check, "neutral", `${node} ended ${traced.outcome}`);
    case "node_failed":
      return say(X, "danger", `${node} failed`, cause);
    case "edge_selected":
      return say(
        ArrowRight,
        "neutral",
        `${node} → ${nameOf(String(traced.target))}`,
        traced.reason !== traced.outcome && traced.reason,
      );
    case "tool_called":
      return say(Wrench, "accent", `Called ${tool}`, Number(traced.attempt) > 1 && `Attempt ${traced.attempt}`);
    case "tool_completed":
      return say(Wrench, "success", `${tool} answered`);
    case "tool_failed":
    case "llm_failed":
      return say(
        X,
        "danger",
        `The call to ${tool ?? "the model"} failed${traced.willRetry ? ", and will be tried again" : ""}`,
        cause,
      );
    case "llm_called":
      return say(Sparkles, "accent", `${node} asked the model`, traced.model !== "default" && traced.model);
    case "llm_output_received": {
      const count = (name: string): string => formatNumber(isObject(usage) ? Number(usage[name]) : 0);
      return say(
        Sparkles,
        "success",
        "The model replied",
        isObject(usage) && `${count("inputTokens")} tokens in, ${count("outputTokens")} out`,
      );
    }
    case "approval_requested":
      return say(Hourglass, "warning", `${node} asked for a decision`, traced.title);
    case "decision_recorded": {
      const title = `${user} ${DID.get(String(traced.decision))}${traced.edits && traced.decision === "approve" ? " with changes" : ""}`;
      return say(UserRound, traced.decision === "reject" ? "danger" : "success", title, traced.comment);
    }
    case "approval_granted":
      return say(Check, "success", `${node} is approved`);
    case "approval_responded":
      return say(Check, "success", `${node} has its answer`);
    case "approval_rejected":
      return say(X, "danger", `${node} is rejected`);
    case "child_started":
      return say(Workflow, "accent", `Started a run of ${traced.graphId}`);
    case "child_completed":
      return say(Workflow, "success", `A child run ended ${traced.outcome}`);
    default:
      return say(
        cause ? X : Dot,
        cause ? "danger" : "neutral",
        humanize(event),
        cause ?? traced.reason ?? user ?? node,
      );
  }
}
