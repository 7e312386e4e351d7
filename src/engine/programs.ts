import type { Validation } from "../../schemas/diagnostic.ts";
import { CountersignError } from "../../schemas/errors.ts";
import type { Limits } from "../../schemas/limits.ts";
import { compileMachine } from "../graph/compile/machine.ts";
import { planGraph } from "../graph/plan/plan.ts";
import type { Plan } from "../graph/plan/types.ts";
import { checkGraph } from "../graph/validate.ts";
import type { TenantCatalog } from "./catalog.ts";
import { Lru } from "./lru.ts";
import type { VersionRecord } from "./ports/records.ts";
import type { Store } from "./ports/store.ts";
import type { Program } from "./step/working-run.ts";

const CACHED_NODES = 20_000;

/** Published versions, compiled on first use. A version never changes, and neither does a process's config. */
export class Programs {
  readonly #store: Store;
  readonly #limits: Limits;
  readonly #catalogOf: (tenant: string) => TenantCatalog;
  readonly #programs = new Lru<Program>(CACHED_NODES);
  readonly #validations = new Lru<Validation>(CACHED_NODES);

  constructor(store: Store, limits: Limits, catalogOf: (tenant: string) => TenantCatalog) {
    this.#store = store;
    this.#limits = limits;
    this.#catalogOf = catalogOf;
  }

  /** For a run that has started. That goes on whatever the config has become; the check at dispatch guards it. */
  async get(tenant: string, graphId: string, version: number): Promise<Program> {
    const key = keyOf(tenant, graphId, version);
    const cached = this.#programs.get(key);
    if (cached) return cached;
    const { graph } = await this.version(tenant, graphId, version);
    // A limit that has been lowered since must not change the shape of a version.
    return (
      this.#programs.get(key) ??
      this.#keep(key, planGraph(graph, { limits: { ...this.#limits, maxNesting: Infinity } }))
    );
  }

  /** Refuses a version that is not valid under the config as it is now. */
  async checkStartable(tenant: string, graphId: string, version: number): Promise<void> {
    const key = keyOf(tenant, graphId, version);
    let validation = this.#validations.get(key);
    if (!validation) {
      const { graph } = await this.version(tenant, graphId, version);
      const { ok, diagnostics } = this.#validations.get(key) ?? this.check(tenant, graph);
      validation = { ok, diagnostics };
      this.#validations.set(key, validation, 1 + diagnostics.length);
    }
    if (!validation.ok)
      throw invalidGraph(`Version ${version} of "${graphId}" is not valid under the current config`, validation);
  }

  check(tenant: string, graph: unknown): Validation & { plan?: Plan } {
    return checkGraph(graph, { catalog: this.#catalogOf(tenant), limits: this.#limits });
  }

  /** Spares a version that has just been checked and published from being checked again. */
  adopt({ tenant, id, version }: VersionRecord): void {
    this.#validations.set(keyOf(tenant, id, version), { ok: true, diagnostics: [] }, 1);
  }

  async version(tenant: string, graphId: string, version?: number): Promise<VersionRecord> {
    const record = await this.#store.getVersion(tenant, graphId, version);
    if (record) return record;
    throw noSuchGraph(graphId, version);
  }

  #keep(key: string, plan: Plan): Program {
    const nodesByKey = new Map([...plan.nodes.values()].map((node) => [node.key, node]));
    const program = { plan, nodesByKey, machine: compileMachine(plan, { requireInput: true }) };
    this.#programs.set(key, program, plan.nodes.size);
    return program;
  }
}

export function noSuchGraph(graphId: string, version?: number): CountersignError {
  const what = version === undefined ? "published graph" : `version ${version} of the graph`;
  return new CountersignError("not_found", `There is no ${what} "${graphId}".`);
}

export function invalidGraph(lead: string, { diagnostics }: Validation): CountersignError {
  const [first, ...others] = diagnostics.filter(({ severity }) => severity === "error");
  const more = others.length > 0 ? ` The diagnostics list ${others.length} more.` : "";
  return new CountersignError("invalid_graph", `${lead}. ${first?.message}${more}`, {
    diagnostics: structuredClone(diagnostics),
  });
}

function keyOf(tenant: string, graphId: string, version: number): string {
  return `${graphId} ${version} ${tenant}`;
}
