import { setImmediate } from "node:timers/promises";
import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import type { Graph } from "../../../schemas/graph.ts";
import { own } from "../../../schemas/json.ts";
import type { ImportedItem, Workspace, WorkspaceVersion } from "../../../schemas/workspace.ts";
import { interfaceOf } from "../../graph/children.ts";
import type { Subject, ValidGraph } from "../../graph/tasks.ts";
import { childName } from "../../graph/tasks.ts";
import type { ChildInterface, GraphReference } from "../../nodes/kind.ts";
import { type Door, timestamp } from "../api/door.ts";
import { versionDigest } from "../api/graphs.ts";
import type { VersionRecord } from "../ports/records.ts";

/** A version that is not here yet, and is valid by itself. `children` have the versions that it pins. */
interface Candidate {
  id: string;
  given: WorkspaceVersion;
  children: { reference: GraphReference; pin: string; version: number }[];
}

/**
 * Checks a file's versions as publishing would have: against this config, with the children and the profiles that each
 * had then. Versions keep their numbers, because graphs name each other's. Nothing here enters the engine's caches,
 * since the import may yet be refused.
 */
export class VersionCheck {
  readonly items: ImportedItem[] = [];
  readonly problems: Diagnostic[] = [];
  /** Children before their parents. */
  readonly added: { record: VersionRecord; given: WorkspaceVersion }[] = [];
  readonly #door: Door;
  readonly #usable = new Map<string, ChildInterface>();

  constructor(door: Door) {
    this.#door = door;
  }

  async check(graphs: Workspace["graphs"]): Promise<void> {
    let waiting: Candidate[] = [];
    for (const { id, versions } of graphs) {
      for (const given of versions) waiting.push(...(await this.#sift(id, given)));
    }
    for (let before = Infinity; waiting.length < before; ) {
      before = waiting.length;
      const blocked: Candidate[] = [];
      for (const candidate of waiting) if (!(await this.#link(candidate))) blocked.push(candidate);
      waiting = blocked;
    }
    for (const { id, given, children } of waiting) {
      const lacking = children.find(({ reference, version }) => !this.#usable.has(nameOf(reference.graph, version)));
      const child = `version ${lacking?.version} of "${lacking?.reference.graph}"`;
      this.#refuse(id, given, "unknown_graph", `It runs ${child}, which is not here and cannot be imported before it.`);
    }
  }

  async #sift(id: string, given: WorkspaceVersion): Promise<Candidate[]> {
    const { store, actor } = this.#door;
    const { version, pins, profiles } = given;
    const here = await store.getVersion(actor.tenant, id, version);
    const isSame = (graph: unknown): boolean => here?.digest === versionDigest(graph as Graph, pins, profiles);
    const valid = isSame(given.graph) ? undefined : await this.#prove(id, given);
    if (isSame(valid?.graph ?? given.graph)) this.items.push({ kind: "version", id, version, outcome: "unchanged" });
    else if (here) {
      this.#refuse(
        id,
        given,
        "version_conflict",
        "A different version has that number here. Publish the graph as a new version instead.",
      );
    } else if (valid && valid.graph.id !== id)
      this.#refuse(id, given, "invalid_value", `Its graph has the id "${valid.graph.id}".`);
    else if (valid) {
      const children = childrenOf(valid, given);
      if (children) return [{ id, given, children }];
      this.#refuse(id, given, "invalid_pins", "Its pins do not match the graphs that it runs. Export it again.");
    }
    return [];
  }

  /** False while one of its children is lacking. */
  async #link({ id, given, children }: Candidate): Promise<boolean> {
    const { version, profiles } = given;
    const found = new Map<string, ChildInterface>();
    for (const { reference, version } of children) {
      const child = await this.#interfaceOf(reference.graph, version);
      if (!child) return false;
      found.set(childName(reference), child);
    }
    const valid = await this.#prove(id, given, Object.fromEntries(found));
    if (!valid) return true;
    const { version: _given, ...graph } = valid.graph;
    const pins = Object.fromEntries(children.map((child) => [child.pin, child.version]));
    const depth = Math.max(0, ...[...found.values()].map((child) => child.depth + 1));
    const { tenant, user } = this.#door.actor;
    // A file can say anything of who published. What is known is who imported.
    const stamp = { publishedBy: user, publishedAt: timestamp(this.#door) };
    const digest = versionDigest(graph, pins, profiles);
    this.added.push({ given, record: { tenant, id, version, digest, graph, pins, profiles, depth, ...stamp } });
    this.#usable.set(nameOf(id, version), { ...valid.asChild, depth });
    this.items.push({ kind: "version", id, version, outcome: "added" });
    return true;
  }

  async #interfaceOf(id: string, version: number): Promise<ChildInterface | undefined> {
    const { store, actor, programs } = this.#door;
    const name = nameOf(id, version);
    const record = this.#usable.has(name) ? undefined : await store.getVersion(actor.tenant, id, version);
    if (record) this.#usable.set(name, interfaceOf(programs.planOf(record), record.depth));
    return this.#usable.get(name);
  }

  async #prove(id: string, given: WorkspaceVersion, children?: Subject["children"]): Promise<ValidGraph | undefined> {
    // Runs go on between the proofs of a long history.
    await setImmediate();
    const { graph, profiles } = given;
    const { actor, programs } = this.#door;
    const { valid, diagnostics } = await programs.checkSubject(actor.tenant, { graph, profiles, children });
    for (const problem of diagnostics.filter(({ severity }) => severity === "error")) {
      this.#refuse(id, given, problem.code, problem.message, problem);
    }
    return valid;
  }

  #refuse(id: string, { version }: WorkspaceVersion, code: string, message: string, details?: Diagnostic): void {
    this.problems.push({ ...details, severity: "error", code, message: `Version ${version} of "${id}": ${message}` });
  }
}

/** Undefined unless the pins are ones that publishing could have made. */
function childrenOf(valid: ValidGraph, { pins }: WorkspaceVersion): Candidate["children"] | undefined {
  const children: Candidate["children"] = [];
  const chosen = new Map<string, number>();
  for (const { pin, ...reference } of valid.runs) {
    if (reference.graph === valid.graph.id && reference.version === undefined) continue;
    const version = own(pins, pin);
    if (typeof version !== "number" || !Number.isSafeInteger(version) || version < 1) return undefined;
    const name = nameOf(reference.graph, reference.version);
    if (version !== (reference.version ?? chosen.get(name) ?? version)) return undefined;
    chosen.set(name, version);
    children.push({ reference, pin, version });
  }
  return children.length === Object.keys(pins).length ? children : undefined;
}

function nameOf(id: string, version: number | undefined): string {
  return `${id} ${version}`;
}
