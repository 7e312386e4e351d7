import type { Weakening } from "../../schemas/weakening.ts";
import type { Content } from "../graph/compare/changes.ts";
import { weakeningsBetween } from "../graph/compare/descendants.ts";
import { planGraph } from "../graph/plan/plan.ts";
import type { Core } from "./core.ts";
import type { VersionRecord } from "./ports/records.ts";

type Version = Pick<VersionRecord, "graph" | "pins" | "profiles">;

/** The gates that a version would remove or weaken. `pending` are versions that it may pin and that are not stored yet. */
export async function weakeningsSince(
  core: Core,
  before: VersionRecord | undefined,
  after: Version,
  pending: VersionRecord[] = [],
): Promise<Weakening[]> {
  if (!before) return [];
  const { tenant } = before;
  // Both are planned alike, and with the catalog, which knows the fields that tools write.
  const options = { catalog: core.catalogOf(tenant), limits: { ...core.limits, maxNesting: Infinity } };
  const contentOf = ({ graph, pins, profiles }: Version): Content => ({
    plan: planGraph(graph, { ...options, profiles }),
    pins,
    profiles,
  });
  return weakeningsBetween(contentOf(before), contentOf(after), async (id, version) =>
    contentOf(
      pending.find((record) => record.id === id && record.version === version) ??
        (await core.programs.version(tenant, id, version)),
    ),
  );
}
