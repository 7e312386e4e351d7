import {
  Bot,
  Box,
  CirclePlay,
  Clock,
  Columns3,
  Flag,
  Group,
  Layers,
  type LucideIcon,
  PencilLine,
  Search,
  Sparkles,
  Split,
  UserRoundCheck,
  Workflow,
  Wrench,
} from "lucide-react";
import type { GraphNode } from "../../../schemas/graph.ts";
import { humanize } from "../ui/wording.ts";

/** Only looks. The registry is not loaded for them, since it brings the whole validator; a kind not listed gets a plain look. */
const LOOKS = new Map<string, [icon: LucideIcon, name: string, detailKey?: string]>([
  ["start", [CirclePlay, "Start"]],
  ["end", [Flag, "End"]],
  ["set", [PencilLine, "Set values"]],
  ["router", [Split, "Router"]],
  ["tool", [Wrench, "Tool", "tool"]],
  ["tools", [Wrench, "Run proposed calls"]],
  ["llm", [Sparkles, "Model", "model"]],
  ["agent", [Bot, "Agent", "profile"]],
  ["approval", [UserRoundCheck, "Approval", "role"]],
  ["wait", [Clock, "Wait", "duration"]],
  ["group", [Group, "Group"]],
  ["parallel", [Columns3, "Parallel", "join"]],
  ["subgraph", [Workflow, "Subgraph", "graph"]],
  ["map", [Layers, "For each", "graph"]],
  ["retrieval", [Search, "Retrieval", "collection"]],
]);

const ALIASES = new Map([
  ["input", "start"],
  ["output", "end"],
  ["llm-router", "router"],
  ["human-approval", "approval"],
]);

export interface Look {
  icon: LucideIcon;
  /** Such as `Tool · refund`. */
  summary: string;
  /** Starts and ends are drawn small. */
  isTerminal: boolean;
}

export function lookOf({ type: given, config }: Pick<GraphNode, "type" | "config">): Look {
  const type = ALIASES.get(given) ?? given;
  const [icon, name, detailKey] = LOOKS.get(type) ?? [Box, humanize(type)];
  const detail = detailKey && config?.[detailKey];
  const summary = typeof detail === "string" || typeof detail === "number" ? `${name} · ${detail}` : name;
  return { icon, summary, isTerminal: type === "start" || type === "end" };
}
