import type { Validation } from "../../schemas/diagnostic.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { own } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { graphsRunBy, interfaceOf, referencesOf } from "../graph/children.ts";
import { compileMachine } from "../graph/compile/machine.ts";
import { planGraph } from "../graph/plan/plan.ts";
import type { Plan, PlanOptions } from "../graph/plan/types.ts";
import { checkGraph } from "../graph/validate.ts";
import type { ChildInterface, GraphReference } from "../nodes/kind.ts";
import type { TenantCatalog } from "./catalog.ts";
import { Lru } from "./lru.ts";
import type { VersionRecord } from "./ports/records.ts";
import type { Store } from "./ports/store.ts";
import { profilesOf } from "./profiles.ts";
import type { Program } from "./step/working-run.ts";

type Checked = Validation & Pick<VersionRecord, "pins" | "profiles" | "depth"> & { plan?: Plan };

type Source = Pick<Store, "getVersion" | "getItem">;

interface Catalogs {
  catalogOf(tenant: string): TenantCatalog;
  currentCatalogOf(tenant: string): Promise<TenantCatalog>;
}

const CACHED_NODES = 20_000;

/** Published versions, compiled on first use. A version never changes, and neither does a process's config. */
export class Programs {
  readonly #store: Source;
  readonly #limits: Limits;
  readonly #catalogs: Catalogs;
  readonly #programs = new Lru<Program>(CACHED_NODES);
  readonly #plans = new Lru<Plan>(CACHED_NODES);
  readonly #validations = new Lru<Validation>(CACHED_NODES);

  constructor(store: Source, limits: Limits, catalogs: Catalogs) {
    this.#store = store;
    this.#limits = limits;
    this.#catalogs = catalogs;
  }

  /** For a run that has started. That goes on whatever the config has become; the check at dispatch guards it. */
  async get(tenant: string, graphId: string, version: number): Promise<Program> {
    const key = keyOf(tenant, graphId, version);
    const cached = this.#programs.get(key);
    if (cached) return cached;
    const record = await this.version(tenant, graphId, version);
    const plan = this.planOf(record);
    // A graph without a pin is this very version.
    const pinnedVersion = (pin: string): number => own(record.pins, pin) ?? version;
    const offeredGraphs = new Map<string, ChildInterface>();
    for (const { graph, pin } of [...plan.nodes.values()].filter(({ toolbox }) => toolbox).flatMap(graphsRunBy)) {
      offeredGraphs.set(pin, interfaceOf(this.planOf(await this.version(tenant, graph, pinnedVersion(pin))), 0));
    }
    const nodesByKey = new Map([...plan.nodes.values()].map((node) => [node.key, node]));
    const program = this.#programs.get(key) ?? {
      plan,
      machine: compileMachine(plan),
      planning: { limits: this.#limits, profiles: record.profiles },
      nodesByKey,
      pinnedVersion,
      offeredGraphs,
    };
    this.#programs.set(key, program, plan.nodes.size);
    return program;
  }

  /** Refuses a version that, or one of whose children, is not valid under the config as it is now. */
  async checkStartable(tenant: string, graphId: string, version: number): Promise<void> {
    const catalog = await this.#catalogs.currentCatalogOf(tenant);
    // Providers come and go, and a verdict holds only for the ones that it saw.
    const models = this.#catalogs.catalogOf(tenant).mayLackModels ? JSON.stringify([...catalog.models.keys()]) : "";
    const key = models + keyOf(tenant, graphId, version);
    let validation = this.#validations.get(key);
    if (!validation) {
      const { graph, pins, profiles } = await this.version(tenant, graphId, version);
      // Its children were checked against it when it was published, and neither has changed.
      const { ok, diagnostics, plan } = checkGraph(graph, {
        catalog,
        limits: this.#limits,
        profiles,
      });
      for (const child of [...(plan?.nodes.values() ?? [])].flatMap(graphsRunBy)) {
        const pinned = own(pins, child.pin);
        if (pinned !== undefined) await this.checkStartable(tenant, child.graph, pinned);
      }
      validation = { ok, diagnostics };
      this.#validations.set(key, validation, 1 + diagnostics.length);
    }
    if (!validation.ok)
      throw invalidGraph(`Version ${version} of "${graphId}" is not valid under the current config`, validation);
  }

  /** Checks a graph against the config and the graphs that it runs, and says which of their versions it would pin. */
  async check(tenant: string, graph: unknown, onPlanned?: PlanOptions["onPlanned"]): Promise<Checked> {
    const children = new Map<string, VersionRecord | undefined>();
    const nameOf = ({ graph, version }: GraphReference): string => `${graph} ${version}`;
    for (const reference of referencesOf(graph).slice(0, this.#limits.maxNodes)) {
      if (children.has(nameOf(reference))) continue;
      children.set(nameOf(reference), await this.#store.getVersion(tenant, reference.graph, reference.version));
    }
    const childGraph = (reference: GraphReference): ChildInterface | undefined => {
      const record = children.get(nameOf(reference));
      return record && interfaceOf(this.planOf(record), record.depth);
    };
    const profiles = await profilesOf(this.#store, tenant, graph);
    const validation = checkGraph(graph, {
      catalog: await this.#catalogs.currentCatalogOf(tenant),
      limits: this.#limits,
      childGraph,
      profiles,
      onPlanned,
    });
    const pinned = [...(validation.plan?.nodes.values() ?? [])].flatMap(graphsRunBy).flatMap((child) => {
      const isRecursion = child.graph === validation.plan?.graph.id && child.version === undefined;
      const record = !isRecursion && children.get(nameOf(child));
      return record ? [{ id: child.pin, record }] : [];
    });
    const pins = Object.fromEntries(pinned.map(({ id, record }) => [id, record.version]));
    return { ...validation, pins, profiles, depth: Math.max(0, ...pinned.map(({ record }) => record.depth + 1)) };
  }

  /** Spares a version that has just been checked and published from being checked again. */
  adopt({ tenant, id, version, depth }: VersionRecord): void {
    if (depth === 0) this.#validations.set(keyOf(tenant, id, version), { ok: true, diagnostics: [] }, 1);
  }

  async version(tenant: string, graphId: string, version?: number): Promise<VersionRecord> {
    const record = await this.#store.getVersion(tenant, graphId, version);
    if (record) return record;
    throw noSuchGraph(graphId, version);
  }

  planOf({ tenant, id, version, graph, profiles }: VersionRecord): Plan {
    const key = keyOf(tenant, id, version);
    // A limit that has been lowered since must not change the shape of a version.
    const plan =
      this.#plans.get(key) ?? planGraph(graph, { limits: { ...this.#limits, maxNesting: Infinity }, profiles });
    this.#plans.set(key, plan, plan.nodes.size);
    return plan;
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
