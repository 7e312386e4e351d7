import { createHmac } from "node:crypto";
import { isDeepStrictEqual as same } from "node:util";
import { AUDIT_KEY } from "../world/config.ts";
import { openProcess } from "../world/process.ts";

export function historyIsEvidence({ world, ledger, commands, fail }) {
  let last = { position: 0, seal: "" };

  /** Whether an event says what its command asked for. */
  function tellsOf(event, { type, body, seen }) {
    if (type === "start") return event.graphId === body.graph && same(event.input, body.input);
    if (type === "correct") return Object.entries(event.changes).every(([name, { to }]) => to === body.state[name]);
    if (type !== "decide") return true;
    const hasEdits = Object.entries(body.edits ?? {}).some(([name, value]) => seen.editable[name] !== value);
    const isEditKept = event.edits ? same(event.edits, body.edits) : !hasEdits || body.digest === undefined;
    return event.requestId === seen.id && event.decision === body.decision && isEditKept;
  }

  const verify = (store) =>
    openProcess(world, { worker: "none", store }).engine.verifyAudit({ expect: `${last.position}:${last.seal}` });

  return {
    entry({ position, seal, tenant, runId, step, lastSeq, body }) {
      const heading = JSON.stringify([last.seal, last.position + 1, tenant, runId, step, lastSeq]);
      const mac = createHmac("sha256", AUDIT_KEY)
        .update(heading + body)
        .digest("base64url");
      if (position !== last.position + 1 || seal.split(".")[1] !== mac)
        fail(`Entry ${position} is not sealed to the one before.`);
      last = { position, seal };
    },
    event(event) {
      const command = commands.get(event.credential);
      if (!command) {
        if (event.event === "decision_recorded") fail(`Nobody made the decision that ${event.requestId} records.`);
        return;
      }
      // A fork is started in the name of its original's requester.
      const isAuthor = event.user === command.user || (command.type === "fork" && event.event === "run_started");
      const isInTime = command.askedAt <= Date.parse(event.at) && Date.parse(event.at) <= world.scheduler.now();
      if (!isAuthor || !isInTime || !tellsOf(event, command))
        fail(`${command.id} is recorded as ${JSON.stringify(event)}.`);
    },
    /** One audit shows both that an altered step is found, and that nothing else is. */
    async finish() {
      const { store, random } = world;
      const run = random.pick([...ledger.runs.values()]);
      if (!run) return;
      const step = 1 + random.below(run.step);
      const alter = (entry) =>
        entry.runId === run.id && entry.step === step ? { ...entry, body: `${entry.body} ` } : entry;
      const scanHistory = async (slice) => (await store.scanHistory(slice)).map(alter);
      const { problems } = await verify({ ...store, scanHistory });
      world.count("check: audit of the whole history");
      if (problems.length !== 1 || !problems[0].includes(`step ${step} of run ${run.id}`)) {
        fail(`Step ${step} of ${run.id} was altered, and the audit says [${problems}].`);
      }
    },
  };
}
