import type { Analysis } from "../../schemas/design.ts";
import type { Diagnostic, Validation } from "../../schemas/diagnostic.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { own } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { graphsRunBy, interfaceOf, referencesOf } from "../graph/children.ts";
import { compileMachine } from "../graph/compile/machine.ts";
import { graphError } from "../graph/plan/diagnostics.ts";
import type { Plan } from "../graph/plan/types.ts";
import type { ActivePosition } from "../graph/proof/from-position.ts";
import { childName, planVersion, type Subject, type Task, type TaskName, type TaskOutput } from "../graph/tasks.ts";
import { readingProblem } from "../graph/validate.ts";
import type { ChildInterface } from "../nodes/kind.ts";
import type { TenantCatalog } from "./catalog.ts";
import { Lru } from "./lru.ts";
import type { VersionRecord } from "./ports/records.ts";
import type { Store } from "./ports/store.ts";
import type { Validator } from "./ports/validator.ts";
import { profilesOf } from "./profiles.ts";
import type { Program } from "./step/working-run.ts";

/** `graph` is there only if it is valid. */
type Checked = Validation & Pick<VersionRecord, "pins" | "profiles" | "depth"> & Partial<Pick<VersionRecord, "graph">>;

type Source = Pick<Store, "getVersion" | "getItem">;

interface Judging {
  catalogOf(tenant: string): TenantCatalog;
  currentCatalogOf(tenant: string): Promise<TenantCatalog>;
  validator: Validator;
}

const CACHED_NODES = 20_000;

/** Published versions, compiled on first use. A version never changes, and neither does a process's config. */
export class Programs {
  readonly #store: Source;
  readonly #limits: Limits;
  readonly #judging: Judging;
  readonly #programs = new Lru<Program>(CACHED_NODES);
  readonly #plans = new Lru<Plan>(CACHED_NODES);
  readonly #validations = new Lru<Validation>(CACHED_NODES);
  /** Runs that start together wait for one validation. */
  readonly #validating = new Map<string, Promise<Validation>>();

  constructor(store: Source, limits: Limits, judging: Judging) {
    this.#store = store;
    this.#limits = limits;
    this.#judging = judging;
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
    const catalog = await this.#judging.currentCatalogOf(tenant);
    // Providers come and go, and a verdict holds only for the ones that it saw.
    const models = this.#judging.catalogOf(tenant).mayLackModels ? JSON.stringify([...catalog.models.keys()]) : "";
    const key = models + keyOf(tenant, graphId, version);
    let validation = this.#validations.get(key);
    if (!validation) {
      const pending =
        this.#validating.get(key) ??
        this.#revalidate(tenant, graphId, version, catalog).finally(() => this.#validating.delete(key));
      this.#validating.set(key, pending);
      validation = await pending;
      this.#validations.set(key, validation, 1 + validation.diagnostics.length);
    }
    if (!validation.ok)
      throw invalidGraph(`Version ${version} of "${graphId}" is not valid under the current config`, validation);
  }

  async #revalidate(tenant: string, graphId: string, version: number, catalog: TenantCatalog): Promise<Validation> {
    const { graph, pins, profiles } = await this.version(tenant, graphId, version);
    // Its children were checked against it when it was published, and neither has changed.
    const task = { name: "check", input: { graph, profiles }, setting: { catalog, limits: this.#limits } } as const;
    const { ok, diagnostics, valid } = await this.#judging.validator
      .perform(task, { tenant, isOwed: true })
      .catch((error: unknown) => {
        // It was within the limits once, so a busy machine may be to blame, and the start is worth trying again.
        throw isOverLimit(error) ? new CountersignError("unavailable", error.message) : error;
      });
    for (const child of valid?.runs ?? []) {
      const pinned = own(pins, child.pin);
      if (pinned !== undefined) await this.checkStartable(tenant, child.graph, pinned);
    }
    return { ok, diagnostics };
  }

  /** Checks a graph against the config and the graphs that it runs, and says which of their versions it would pin. */
  async check(tenant: string, graph: unknown): Promise<Checked> {
    const { subject, records } = await this.#gather(tenant, graph);
    const { valid, ...validation } = await this.checkSubject(tenant, subject);
    const pinned = (valid?.runs ?? []).flatMap((child) => {
      const isRecursion = child.graph === valid?.graph.id && child.version === undefined;
      const record = !isRecursion && records.get(childName(child));
      return record ? [{ id: child.pin, record }] : [];
    });
    const pins = Object.fromEntries(pinned.map(({ id, record }) => [id, record.version]));
    const depth = Math.max(0, ...pinned.map(({ record }) => record.depth + 1));
    return { ...validation, graph: valid?.graph, pins, profiles: subject.profiles, depth };
  }

  /** As `check`, for a caller that has the profiles and children itself. */
  async checkSubject(tenant: string, subject: Subject): Promise<TaskOutput<"check">> {
    const problem = readingProblem(subject.graph, this.#limits);
    return problem ? { ok: false, diagnostics: [problem] } : this.#perform(tenant, "check", subject).catch(overLimit);
  }

  async analyze(tenant: string, graph: unknown): Promise<Analysis> {
    const { subject } = await this.#gather(tenant, graph);
    return this.#perform(tenant, "analyze", subject).catch((error: unknown) => ({
      ...overLimit(error),
      nodes: [],
      variables: [],
      protections: [],
    }));
  }

  /** The ways around an approval that a version would give a run that is under way. */
  proveFrom(tenant: string, { plan, planning }: Program, position: ActivePosition): Promise<Diagnostic[]> {
    return this.#perform(tenant, "proveFrom", { graph: plan.graph, profiles: planning.profiles ?? {}, position });
  }

  async #gather(
    tenant: string,
    graph: unknown,
  ): Promise<{ subject: Subject; records: Map<string, VersionRecord | undefined> }> {
    const records = new Map<string, VersionRecord | undefined>();
    const children: Record<string, ChildInterface> = {};
    for (const reference of referencesOf(graph).slice(0, this.#limits.maxNodes)) {
      const name = childName(reference);
      if (records.has(name)) continue;
      const record = await this.#store.getVersion(tenant, reference.graph, reference.version);
      records.set(name, record);
      if (record) children[name] = interfaceOf(this.planOf(record), record.depth);
    }
    return { subject: { graph, children, profiles: await profilesOf(this.#store, tenant, graph) }, records };
  }

  async #perform<Name extends TaskName>(
    tenant: string,
    name: Name,
    input: Task<Name>["input"],
  ): Promise<TaskOutput<Name>> {
    const setting = { catalog: await this.#judging.currentCatalogOf(tenant), limits: this.#limits };
    return this.#judging.validator.perform({ name, input, setting }, { tenant });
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
    const plan = this.#plans.get(key) ?? planVersion({ graph, profiles }, this.#limits);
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

function isOverLimit(error: unknown): error is CountersignError {
  return error instanceof CountersignError && error.code === "too_large";
}

/** Like a graph's other limits, these are diagnostics, so that a draft that exceeds one can still be opened. */
function overLimit(error: unknown): Validation {
  if (!isOverLimit(error)) throw error;
  return { ok: false, diagnostics: [graphError("limit_exceeded", error.message)] };
}

function keyOf(tenant: string, graphId: string, version: number): string {
  return `${graphId} ${version} ${tenant}`;
}
