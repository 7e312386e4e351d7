import type { GraphComparison } from "../../schemas/design.ts";
import type { Weakening } from "../../schemas/weakening.ts";
import { childName, type Version } from "../graph/tasks.ts";
import type { Door } from "./api/door.ts";
import type { VersionRecord } from "./ports/records.ts";

/** The gates that a version would remove or weaken. `pending` are versions that it may pin and that are not stored yet. */
export async function weakeningsSince(
  door: Door,
  before: VersionRecord | undefined,
  after: Version,
  pending: VersionRecord[] = [],
): Promise<Weakening[]> {
  return before ? (await compareVersions(door, before, after, pending)).weakenings : [];
}

/** Only the comparison finds out which children it needs, so it is done again for each level of those. */
export async function compareVersions(
  { actor: { tenant }, programs, validator, limits, catalogOf }: Door,
  before: Version | undefined,
  after: Version,
  pending: VersionRecord[] = [],
): Promise<Omit<GraphComparison, "version">> {
  const children: Record<string, Version> = {};
  const setting = { catalog: catalogOf(tenant), limits };
  for (;;) {
    const task = { name: "compare", input: { before, after, children }, setting } as const;
    const { lacking, ...comparison } = await validator.perform(task, { tenant });
    if (lacking.length === 0) return comparison;
    for (const child of lacking) {
      children[childName(child)] ??=
        pending.find(({ id, version }) => id === child.graph && version === child.version) ??
        (await programs.version(tenant, child.graph, child.version));
    }
  }
}
