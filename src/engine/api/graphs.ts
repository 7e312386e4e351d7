import { z } from "zod";
import type { Api, DesignApi } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import {
  type Graph,
  type GraphVersion,
  graphQuerySchema,
  type Published,
  type PublishQuery,
  publishQuerySchema,
  type VersionSummary,
} from "../../../schemas/graph.ts";
import { jsonProblem } from "../../../schemas/json.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { demand } from "../actor.ts";
import { archivedAt } from "../archive.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import { digestOf } from "../digest.ts";
import type { VersionRecord } from "../ports/records.ts";
import type { Change, Slice } from "../ports/store.ts";
import { invalidGraph } from "../programs.ts";
import { weakeningsSince } from "../weakenings.ts";
import { PLAIN } from "./cursors.ts";
import { accept, acceptId, type Door, numberCursor, paged, timestamp, untilCommitted } from "./door.ts";

export function graphsApi(door: Door): Omit<Api["graphs"], keyof DesignApi> {
  const { actor, store, programs } = door;
  const { tenant } = actor;
  const mayRead = (): void => demand(actor, "read graphs", "designer", "operator", "requester", "auditor");
  return {
    async publish(graph, query = {}) {
      demand(actor, "publish graphs", "designer");
      return publish(door, graph, accept(door, publishQuerySchema, query, "query"));
    },
    async validate(graph) {
      demand(actor, "validate graphs", "designer");
      const { ok, diagnostics } = await programs.check(tenant, privateCopy(door, graph));
      return { ok, diagnostics };
    },
    async list(query = {}) {
      mayRead();
      const { includeArchived = false, ...page } = accept(door, graphQuerySchema, query, "query");
      return paged(
        page,
        (slice) => listGraphs(door, slice, includeArchived),
        ({ id }) => id,
        (summary) => summary,
      );
    },
    async get(id, version) {
      mayRead();
      const number = parseOrRefuse(z.number().int().optional(), version, "version");
      const record = await programs.version(tenant, acceptId(id, "graph id"), number);
      return { ...versionView(record), ...(await withArchiving(door, record)) };
    },
    async versions(id, query = {}) {
      mayRead();
      const page = accept(door, pageQuerySchema, query, "query");
      await programs.version(tenant, acceptId(id, "graph id"));
      const read = ({ limit }: { limit: number }): Promise<VersionSummary[]> =>
        store.listVersions(tenant, id, { limit, after: numberCursor(page.cursor) });
      return paged(page, read, ({ version }) => version, summaryOf, PLAIN);
    },
  };
}

/** Publishes a valid graph as the next version, unless its content is the current one's. `also` commits with it. */
export async function publish(
  door: Door,
  raw: unknown,
  { expectedVersion, also }: PublishQuery & { also?: Pick<Change, "putItems"> },
): Promise<Published> {
  const { actor, store, programs } = door;
  const { tenant } = actor;
  const validation = await programs.check(tenant, privateCopy(door, raw));
  if (!validation.graph) throw invalidGraph("The graph cannot be published", validation);
  const { version: _given, ...graph } = validation.graph;
  const { id } = graph;
  const { diagnostics, pins, profiles, depth } = validation;
  const digest = versionDigest(graph, pins, profiles);
  return untilCommitted(async () => {
    const [current] = await store.listVersions(tenant, id, { limit: 1 });
    if (current?.digest === digest) {
      if (also) await store.commit(also);
      return { id, version: current.version, created: false, diagnostics, weakenings: [] };
    }
    if (expectedVersion !== undefined && expectedVersion !== (current?.version ?? 0)) throw staleVersion(id, current);
    const before = current && (await programs.version(tenant, id, current.version));
    const weakenings = await weakeningsSince(door, before, { graph, pins, profiles });
    const version = (current?.version ?? 0) + 1;
    const publishedAt = timestamp(door);
    const record: VersionRecord = {
      tenant,
      id,
      version,
      digest,
      graph,
      pins,
      profiles,
      depth,
      publishedBy: actor.user,
      publishedAt,
    };
    const event = { event: "graph_published", graphId: id, version, digest };
    const entry = adminEntry(actor, publishedAt, event, { [rowName("version", `${id}@${version}`)]: record });
    if ((await store.commit({ ...also, versions: [record], history: [entry] })) === "conflict") return undefined;
    programs.adopt(record);
    return { id, version, created: true, diagnostics, weakenings };
  });
}

function staleVersion(id: string, current: VersionSummary | undefined): CountersignError {
  const state = current ? `is at version ${current.version}, published by "${current.publishedBy}"` : "has no version";
  return new CountersignError("stale_version", `The graph "${id}" ${state}. Compare with it again, and then publish.`);
}

/** Keeps a valid graph for trials to run, under a version below zero that follows from its content. */
export async function keepForTrial(door: Door, raw: unknown): Promise<{ id: string; version: number }> {
  const { actor, store, programs } = door;
  const validation = await programs.check(actor.tenant, raw);
  if (!validation.graph) throw invalidGraph("The graph cannot be tried", validation);
  const { graph, pins, profiles, depth } = validation;
  const digest = digestOf({ graph, pins, profiles });
  const version = -1 - Number.parseInt(digest.slice(0, 13), 16);
  const kept = { tenant: actor.tenant, id: graph.id, version, digest, graph, pins, profiles, depth };
  // A conflict means that it is already there.
  await store.commit({ versions: [{ ...kept, publishedBy: actor.user, publishedAt: timestamp(door) }] });
  return kept;
}

/** Reads on past archived graphs until the slice is full. */
async function listGraphs(door: Door, slice: Slice, includeArchived: boolean): Promise<VersionSummary[]> {
  const found: VersionSummary[] = [];
  for (let { after } = slice; found.length < slice.limit; ) {
    const batch = await door.store.listGraphs(door.actor.tenant, { ...slice, after });
    const summaries = await Promise.all(batch.map((summary) => withArchiving(door, summary)));
    found.push(...summaries.filter((summary) => includeArchived || !summary.archivedAt));
    if (batch.length < slice.limit) break;
    after = batch.at(-1)?.id;
  }
  return found;
}

async function withArchiving({ store, actor }: Door, summary: VersionSummary): Promise<VersionSummary> {
  const at = await archivedAt(store, actor.tenant, summary.id);
  return { ...summaryOf(summary), ...(at && { archivedAt: at }) };
}

/** Layout is no part of what a version does. */
export function versionDigest(graph: Graph, pins: object, profiles: object): string {
  const { layout: _layout, $schema: _schema, version: _version, ...content } = graph;
  return digestOf({ content, pins, profiles });
}

/** What is not plain JSON is passed on as it is, so that the validator can say why. */
function privateCopy(door: Door, graph: unknown): unknown {
  return jsonProblem(graph, door.limits.maxJsonDepth, "graph") ? graph : accept(door, z.unknown(), graph, "graph");
}

export function versionView(record: VersionRecord): GraphVersion {
  return { ...summaryOf(record), graph: record.graph, pins: record.pins, profiles: record.profiles };
}

function summaryOf({ id, version, digest, publishedBy, publishedAt }: VersionSummary): VersionSummary {
  return { id, version, digest, publishedBy, publishedAt };
}
