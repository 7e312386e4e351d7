import { agent } from "./agent.ts";
import { approval } from "./approval.ts";
import { end } from "./end.ts";
import { group } from "./group.ts";
import type { NodeKind } from "./kind.ts";
import { llm } from "./llm.ts";
import { map } from "./map.ts";
import { parallel } from "./parallel.ts";
import { retrieval } from "./retrieval.ts";
import { router } from "./router.ts";
import { set } from "./set.ts";
import { start } from "./start.ts";
import { subgraph } from "./subgraph.ts";
import { tool } from "./tool.ts";
import { tools } from "./tools.ts";
import { wait } from "./wait.ts";

export const NODE_KINDS: readonly NodeKind[] = [
  start,
  end,
  set,
  router,
  tool,
  llm,
  retrieval,
  approval,
  wait,
  group,
  parallel,
  subgraph,
  map,
  agent,
  tools,
];

/** Each kind under its type and under each alias. */
export const KINDS_BY_TYPE: ReadonlyMap<string, NodeKind> = new Map(
  NODE_KINDS.flatMap((kind) => [kind.type, ...(kind.aliases ?? [])].map((type) => [type, kind] as const)),
);
