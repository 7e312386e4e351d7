import { CountersignError } from "../../../schemas/errors.ts";
import type { Graph, GraphNode } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { isLane, isWithin } from "../../graph/plan/tree.ts";
import type { Plan, PlannedNode } from "../../graph/plan/types.ts";
import type { Door } from "../api/door.ts";
import type { TenantCatalog } from "../catalog.ts";
import { digestOf } from "../digest.ts";
import type { VersionRecord } from "../ports/records.ts";
import { invalidGraph, Programs } from "../programs.ts";

/** The version number of a draft. Those below it are single nodes. None of them is ever stored. */
const DRAFT = -1;

/** The graph that is being evaluated or backtested. Its children are the published ones. */
export class Candidate {
  readonly record: VersionRecord;
  readonly programs: Programs;
  /** With the providers that admins had added when it was chosen. */
  readonly catalog: TenantCatalog;
  readonly #versions: VersionRecord[] = [];
  readonly #alone = new Map<string, number>();

  constructor({ store, limits, ...catalogs }: Door, record: VersionRecord, catalog: TenantCatalog) {
    this.record = record;
    this.catalog = catalog;
    this.#versions.push(record);
    const getVersion = async (tenant: string, id: string, version?: number): Promise<VersionRecord | undefined> =>
      this.#versions.find((kept) => kept.id === id && kept.version === version) ??
      store.getVersion(tenant, id, version);
    this.programs = new Programs({ getVersion, getItem: (key) => store.getItem(key) }, limits, catalogs);
  }

  get publishedVersion(): number | null {
    return this.record.version === DRAFT ? null : this.record.version;
  }

  async plan(): Promise<Plan> {
    const { tenant, id, version } = this.record;
    return (await this.programs.get(tenant, id, version)).plan;
  }

  /** A version that begins at one node, and the nodes to stop before so that nothing else runs. */
  async isolate(nodeId: string): Promise<{ version: number; others: string[] }> {
    const plan = await this.plan();
    const node = plan.nodes.get(nodeId);
    if (!node) {
      const hint = didYouMean(nodeId, plan.nodes.keys());
      throw new CountersignError("invalid_request", `The graph has no node "${nodeId}".${hint}`);
    }
    if (node.boundary || isLane(node))
      throw new CountersignError("invalid_request", `"${nodeId}" is a start, an end or a lane, and cannot run alone.`);
    const version = this.#alone.get(nodeId) ?? DRAFT - 1 - this.#alone.size;
    if (!this.#alone.has(nodeId)) {
      this.#alone.set(nodeId, version);
      // A node that runs its own graph again must get the whole of it.
      const pins = { [nodeId]: this.record.version, ...this.record.pins };
      this.#versions.push({ ...this.record, version, pins, graph: beginningAt(plan, node) });
    }
    return { version, others: [...plan.nodes.values()].filter((other) => !isWithin(other, node)).map(({ id }) => id) };
  }
}

export async function publishedCandidate(door: Door, graphId: string, version?: number): Promise<Candidate> {
  const record = await door.programs.version(door.actor.tenant, graphId, version);
  await door.programs.checkStartable(record.tenant, graphId, record.version);
  return new Candidate(door, record, await door.currentCatalogOf(record.tenant));
}

/** Refuses a draft that could not be published. */
export async function draftCandidate(door: Door, draft: JsonObject): Promise<Candidate> {
  const { tenant, user } = door.actor;
  const validation = await door.programs.check(tenant, draft);
  if (!validation.graph) throw invalidGraph("The draft is not valid", validation);
  const { graph, pins, profiles, depth } = validation;
  const digest = digestOf({ graph, pins, profiles });
  const origin = { digest, publishedBy: user, publishedAt: "" };
  const record = { tenant, id: graph.id, version: DRAFT, graph, pins, profiles, depth, ...origin };
  return new Candidate(door, record, await door.currentCatalogOf(tenant));
}

/** The other nodes stay, outside any container, as the targets of its edges and the calls that a gate shows. */
function beginningAt({ graph, nodes }: Plan, alone: PlannedNode): Graph {
  const isInside = (id: string): boolean => isWithin(nodes.get(id) as PlannedNode, alone);
  const rewrite = (node: GraphNode): GraphNode => {
    if (node.id !== alone.id && isInside(node.id)) return node;
    return node.id === alone.id || nodes.get(node.id)?.call
      ? { ...node, parent: undefined }
      : { id: node.id, type: "end" };
  };
  return {
    ...graph,
    start: alone.id,
    stateSchema: graph.stateSchema?.map((field) => ({ ...field, internal: false, required: false })),
    nodes: graph.nodes.map(rewrite),
    edges: graph.edges?.filter(({ source }) => isInside(source)),
  };
}
