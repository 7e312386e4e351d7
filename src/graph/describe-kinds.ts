import { z } from "zod";
import type { CatalogKind, OutcomeInfo } from "../../schemas/catalog.ts";
import type { JsonObject } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import type { NodeKind, NodePlan } from "../nodes/kind.ts";
import { NODE_KINDS } from "../nodes/registry.ts";
import { planGraph } from "./plan/plan.ts";

/** The registry as plain JSON, from which an editor makes its palette and its forms. */
export function describeKinds(): CatalogKind[] {
  return NODE_KINDS.map(describeKind);
}

function describeKind({ type, aliases = [], displayName, description, config, boundary }: NodeKind): CatalogKind {
  const alone = planGraph({ id: "alone", nodes: [{ id: type, type }] }, { limits: DEFAULT_LIMITS });
  const plan = alone.nodes.get(type) as NodePlan;
  const { mode } = plan.work;
  return {
    type,
    aliases: [...aliases],
    displayName,
    description,
    config: z.toJSONSchema(config, { io: "input" }) as JsonObject,
    outcomes: outcomesOf(plan),
    boundary: boundary ?? null,
    holds: mode === "sequence" || mode === "lanes" ? mode : null,
  };
}

export function outcomesOf({ outcomes }: NodePlan): OutcomeInfo[] {
  return outcomes.map(({ name, optional = false }) => ({ name, optional }));
}
