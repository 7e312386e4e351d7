import { messageOf } from "../../../schemas/errors.ts";
import type { SealedEntry, Sealer } from "../ports/records.ts";
import type { Slice, Store } from "../ports/store.ts";
import type { AuditReport } from "../types.ts";
import { Erasures } from "./erasures.ts";
import { adminRows, rowProblems, runProblems } from "./rows.ts";
import { scan } from "./scan.ts";
import { createSealer, keyIdOf } from "./seal.ts";

const MAX_PROBLEMS = 100;
const MAX_CATCH_UPS = 5;

/** Follows the chain of seals from the first entry. */
class Chain {
  last: SealedEntry | undefined;
  entries = 0;
  sawExpected = false;
  /** The latest digest of each row that belongs to no run, by tenant. */
  readonly rows = new Map<string, Map<string, string>>();
  readonly erasures: Erasures;
  readonly #store: Store;
  readonly #sealers: Map<string, Sealer>;
  readonly #expected: string | undefined;
  readonly #report: (problem: string) => void;

  constructor(store: Store, keys: string[], expected: string | undefined, report: (problem: string) => void) {
    this.#store = store;
    this.erasures = new Erasures(store, report);
    this.#sealers = new Map(keys.map((key) => [keyIdOf(key), createSealer(key)]));
    this.#expected = expected;
    this.#report = report;
  }

  /** Reads on to the end. Returns whether there was anything new. */
  async catchUp(): Promise<boolean> {
    const before = this.entries;
    const read = (slice: Slice<number>): Promise<SealedEntry[]> => this.#store.scanHistory(slice);
    for await (const entry of scan(read, ({ position }) => position, this.last?.position)) {
      await this.#check(entry);
      this.sawExpected ||= headOf(entry) === this.#expected;
      this.last = entry;
      this.entries += 1;
    }
    return this.entries > before;
  }

  async #check(entry: SealedEntry): Promise<void> {
    const { position, seal, tenant, runId, step } = entry;
    const [keyId = ""] = seal.split(".");
    const sealer = this.#sealers.get(keyId);
    const expectedPosition = (this.last?.position ?? 0) + 1;
    const place = runId ? ` (step ${step} of run ${runId})` : "";
    const isErased = runId !== null && this.erasures.seeStep(entry, runId);
    if (position !== expectedPosition)
      this.#report(`Entries ${expectedPosition} to ${position - 1} have been removed.`);
    else if (!sealer)
      this.#report(`Some entries were sealed with the key ${keyId}, which is not among the audit keys given.`);
    else if (!isErased && sealer(this.last?.seal ?? "", position, entry) !== seal) {
      this.#report(`Entry ${position}${place} has been changed.`);
      return;
    }
    if (runId === null) {
      const rows = this.rows.get(tenant) ?? new Map<string, string>();
      const body = JSON.parse(entry.body);
      await this.erasures.seeEvents(tenant, body.trace);
      for (const [name, digest] of Object.entries(body.rows)) rows.set(name, String(digest));
      this.rows.set(tenant, rows);
    } else if (step === 1 && !isErased && !(await this.#store.getRun(tenant, runId))) {
      if (!(await this.erasures.wasErasedSince(entry))) this.#report(`Run ${runId} has been removed.`);
    }
  }
}

/** Checks the chain, and then every row that history vouches for. It can run beside a live server. */
export async function verifyAudit(store: Store, keys: string[], expected: string | undefined): Promise<AuditReport> {
  const problems = new Set<string>();
  const report = (problem: string): void => void (problems.size < MAX_PROBLEMS && problems.add(problem));
  const chain = new Chain(store, keys, expected, report);
  try {
    await chain.catchUp();
    for (const tenant of new Set([...(await store.listTenants()), ...chain.rows.keys()])) {
      for await (const run of scan(
        (slice: Slice) => store.listRuns(tenant, slice),
        ({ id }) => id,
      )) {
        (await runProblems(store, run)).forEach(report);
      }
      for (let catchUps = 0; ; catchUps++) {
        const found = rowProblems(
          await adminRows(store, tenant),
          chain.rows.get(tenant) ?? new Map(),
          `Tenant ${tenant}`,
        );
        if (found.length > 0 && catchUps < MAX_CATCH_UPS && (await chain.catchUp())) continue;
        found.forEach(report);
        break;
      }
    }
    await chain.catchUp();
    chain.erasures.finish();
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof TypeError)) throw error;
    report(`A stored row can no longer be read: ${messageOf(error)}`);
  }
  if (expected !== undefined && !chain.sawExpected)
    report(`The history no longer holds ${expected}: it has been cut short or rewritten.`);
  return {
    ok: problems.size === 0,
    entries: chain.entries,
    head: chain.last ? headOf(chain.last) : null,
    problems: [...problems],
  };
}

function headOf({ position, seal }: SealedEntry): string {
  return `${position}:${seal}`;
}
