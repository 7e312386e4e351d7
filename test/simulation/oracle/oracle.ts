import { acknowledgedIsOnDisk } from "./acknowledged-is-on-disk.ts";
import { graphIsData } from "./graph-is-data.ts";
import { historyIsEvidence } from "./history-is-evidence.ts";
import { Ledger } from "./ledger.ts";
import { noBlindRepeat } from "./no-blind-repeat.ts";
import { oneDecisionWins } from "./one-decision-wins.ts";
import { provedGate } from "./proved-gate.ts";
import { runKeepsVersion } from "./run-keeps-version.ts";
import { shownIsWhatRuns } from "./shown-is-what-runs.ts";

const GUARANTEES = [
  ["Proved gate", provedGate],
  ["What was shown is what runs", shownIsWhatRuns],
  ["One decision wins", oneDecisionWins],
  ["Acknowledged means on disk", acknowledgedIsOnDisk],
  ["No blind repeat", noBlindRepeat],
  ["A run keeps its version", runKeepsVersion],
  ["A graph is data", graphIsData],
  ["History is evidence", historyIsEvidence],
];
const ENTRIES_PER_READ = 1000;

/**
 * Reads what each commit has left in the store, hears of all that leaves an engine, and tells each guarantee's check:
 *
 * - `commit(change, result)`: the store has answered, or thrown.
 * - `entry(entry, run)`, `event(event, run)`: new in history. The ledger does not have it yet.
 * - `committed(runs, requests)`: a whole commit is in the ledger, with the rows of what it touched.
 * - `asked(command)`: someone is about to send it.
 * - `called(call, attempt)`, `announced(notice, tenant)`, `answered(command, outcome)`: something has left an engine.
 * - `finish()`: all has settled.
 */
export function createOracle(world) {
  const { store, scheduler, count } = world;
  const ledger = new Ledger();
  const commands = new Map();
  let position = 0;
  let violation = null;
  // Most checks run inside an engine's call to a port, which would take a thrown error for the port's own.
  const report = (message) => {
    violation ??= Object.assign(new Error(message), { isViolation: true });
  };
  const checks = GUARANTEES.map(([name, check], index) => {
    const fail = (message) => report(`Guarantee ${index + 1} (${name}) is broken. ${message}`);
    return check({ world, ledger, commands, fail });
  });
  const tell = (hook, ...args) => checks.map((check) => violation ?? check[hook]?.(...args));

  async function readEntry(entry, runs, requests) {
    const { at, trace } = JSON.parse(entry.body);
    const { tenant, runId } = entry;
    const run = runId && (ledger.runs.get(runId) ?? ledger.addRun(await store.getRun(tenant, runId)));
    tell("entry", { ...entry, trace }, run);
    for (const traced of trace) {
      const event = { ...traced, at, tenant };
      if (event.event === "graph_published")
        ledger.addVersion(await store.getVersion(tenant, event.graphId, event.version));
      tell("event", event, run);
      if (violation) return;
      count(`event: ${event.event}`);
      if (event.error) count(`error: ${event.error.code}`);
      if (event.edits) count("event: decision_recorded, with an edit");
      if (event.event === "node_started") count(`node: ${run.graph.nodes.find(({ id }) => id === event.nodeId).type}`);
      if (run) ledger.apply(event, run);
      if (event.requestId) requests.add(ledger.requests.get(event.requestId));
      world.onEvent?.(event, entry);
    }
    if (run) runs.add(Object.assign(run, { step: entry.step, lastSeq: entry.lastSeq }));
  }

  async function catchUp(change) {
    const runs = new Set();
    const requests = new Set();
    for (let isBehind = true; isBehind; ) {
      const entries = await store.scanHistory({ after: position, limit: ENTRIES_PER_READ });
      for (const entry of entries) if (!violation) await readEntry(entry, runs, requests);
      position += entries.length;
      isBehind = entries.length === ENTRIES_PER_READ;
    }
    if (violation) return;
    // A row can change with no event that names it.
    for (const { request } of change.requests ?? []) requests.add(ledger.requests.get(request.id));
    for (const run of runs) run.row = await store.getRun(run.tenant, run.id);
    for (const request of requests) request.rows.push((await store.getRequest(request.run.tenant, request.id)).request);
    tell("committed", runs, requests);
  }

  function throwIfViolated() {
    if (violation) throw violation;
  }

  return {
    ledger,
    throwIfViolated,
    broke: report,
    stuck(message) {
      report(`Guarantee 4 (${GUARANTEES[3][0]}) is broken: work has been lost or cannot finish. ${message}`);
      throwIfViolated();
    },
    async watchCommit(change, commit) {
      const result = await commit().catch((error) => error);
      tell("commit", change, result);
      if (result instanceof Error) report(`The store threw: ${result.stack}`);
      count(`commit: ${result}`);
      await catchUp(result === "committed" ? change : {});
      return result;
    },
    asked(command) {
      commands.set(command.id, { ...command, askedAt: scheduler.now() });
      tell("asked", commands.get(command.id));
      return command;
    },
    answered({ id, type }, outcome) {
      tell("answered", commands.get(id), outcome);
      const { error } = outcome;
      if (error && error.name !== "CountersignError") report(`${id} (${type}) threw: ${error.stack}`);
    },
    /** Returns the attempt that history has for this call, on which the outside world notes what it did. */
    called(call) {
      const { idempotencyKey, attempt: number } = call.context;
      const attempt = ledger.attempts.get(idempotencyKey)?.find((attempt) => attempt.number === number);
      tell("called", call, attempt);
      return violation ? undefined : attempt;
    },
    announced: (notice, tenant) => tell("announced", notice, tenant),
    async finish() {
      for (const check of checks) await check.finish?.();
      throwIfViolated();
      for (const { row, parent } of ledger.runs.values()) count(`${parent ? "child" : "root"} run: ${row.status}`);
    },
  };
}
