import { createHmac } from "node:crypto";
import { isDeepStrictEqual as same } from "node:util";
import { AUDIT_KEY } from "../world/config.ts";
import { openProcess } from "../world/process.ts";

export function historyIsEvidence({ world, commands, fail }) {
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
    async finish() {
      const { store, random } = world;
      if (last.position === 0) return;
      if (random.chance(0.75)) {
        const { ok, problems } = await verify(store);
        world.count("check: audit of the whole history");
        if (!ok) fail(`The audit finds fault with an honest history: ${problems[0]}`);
        return;
      }
      const altered = 1 + random.below(last.position);
      const alter = (entry) => (entry.position === altered ? { ...entry, body: `${entry.body} ` } : entry);
      const { problems } = await verify({
        ...store,
        scanHistory: async (slice) => (await store.scanHistory(slice)).map(alter),
      });
      world.count("check: audit of an altered history");
      if (!problems[0]?.startsWith(`Entry ${altered} `))
        fail(`Entry ${altered} was altered, and the audit says [${problems}].`);
    },
  };
}
