import type { ReactNode } from "react";
import type { Experiment, Shift } from "../../../schemas/experiment.ts";
import { Badge } from "../ui/badge.tsx";
import { shortId } from "../ui/wording.ts";

export function figure(score: number | null | undefined): string {
  return score === null || score === undefined ? "none" : score.toFixed(2);
}

export function experimentName({ id, label, graphId, graphVersion }: Experiment): string {
  return `${label ?? shortId(id)}: ${graphId}, ${graphVersion === null ? "a draft" : `version ${graphVersion}`}`;
}

/** A score of null is one that could not be given. */
export function ScoreBadge({ name, score }: { name: string; score: number | null }): ReactNode {
  const tone = score === 1 ? "success" : score ? "warning" : "danger";
  return <Badge tone={tone}>{`${name} ${score === null ? "error" : figure(score)}`}</Badge>;
}

export function ShiftBadge({ shift: { key, baseline, score, change } }: { shift: Shift }): ReactNode {
  if (change === "same") return <Badge>{`${key} ${figure(score)}`}</Badge>;
  const tone = change === "regressed" ? "danger" : change === "improved" ? "success" : "neutral";
  const verb = change === "incomparable" ? "" : ` ${change}`;
  return <Badge tone={tone}>{`${key}${verb}: ${figure(baseline)} to ${figure(score)}`}</Badge>;
}
