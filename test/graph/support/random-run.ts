import { command, ToolError } from "../../../src/index.ts";
import { HOUR } from "../../support/clock.ts";
import { startEngine } from "../../support/engine.ts";
import { randomFrom } from "./random.ts";
import { COMMANDERS, POLICIES, startValuesOf, toolsOf, valuesOf } from "./world.ts";

const PEOPLE = { mia: ["manager"], max: ["manager"], fay: ["finance"], fin: ["finance"], bo: ["manager", "finance"] };
/** What the engine may rightly say to a decision that was made blindly. */
const REFUSALS = ["not_eligible", "already_decided"];
const MAX_ACTIONS = 25;

/** A real engine, and a way to play the world around one run: tools, people and time all behave at random. */
export async function startRandomWorld() {
  let playing = {};
  const app = await startEngine({
    tools: toolsOf(async (name, args, context) => answer(playing, name, args, context)),
  });

  /** Returns the run as it was left, its trace, its requests, and the sensitive calls that reached their tools. */
  async function play(graph, seed) {
    const random = randomFrom(seed);
    const { chance, pick } = random;
    playing = { app, graph, random, made: [] };
    const settable = graph.stateSchema.filter(({ internal }) => !internal);
    const input = Object.fromEntries(settable.map((field) => [field.name, pick(startValuesOf(field))]));
    let run = await app.settled(await app.admin.runs.start({ graph: graph.id, input }));
    for (let action = 0; action < MAX_ACTIONS && !["completed", "failed"].includes(run.status); action++) {
      const pending = await app.pending(run);
      if (pending.length > 0 && chance(0.8)) await decide(playing, pick(pending));
      else if (graph.nodes.some(({ config }) => config.signal) && chance(0.4))
        await app.admin.runs.signal(run.id, "go");
      else app.clock.advance(pick([HOUR / 60, HOUR / 60, HOUR / 6, HOUR, 3 * HOUR]));
      run = await app.settled(run);
    }
    const { items: events } = await app.admin.runs.events(run.id, { limit: 1000 });
    const ids = events.filter(({ event }) => event === "approval_requested").map(({ requestId }) => requestId);
    const requests = new Map(await Promise.all(ids.map(async (id) => [id, await app.admin.approvals.get(id)])));
    if (!["completed", "failed"].includes(run.status)) await app.admin.runs.cancel(run.id);
    return { run, events, requests, made: playing.made };
  }
  return { app, play };
}

/** Lets calls stay open while other things happen, by having them tried again a minute later. Also ends loops soon. */
export function withSlowCalls(graph) {
  const slow = (node) => ({ ...node, config: { ...node.config, retry: { maxAttempts: 2, backoff: "1m" } } });
  return { ...graph, maxSteps: 60, nodes: graph.nodes.map((node) => (node.type === "tool" ? slow(node) : node)) };
}

function answer({ graph, random: { chance, pick }, made }, tool, args, { idempotencyKey, nodeId }) {
  if (tool in POLICIES) made.push({ tool, args, idempotencyKey });
  if (chance(0.4)) throw new ToolError("Not now.", { retryable: chance(0.85) });
  const anyValue = (name) => pick(valuesOf(graph.stateSchema.find((field) => field.name === name)));
  const { saveAs } = graph.nodes.find(({ id }) => id === nodeId).config;
  if (!(tool in COMMANDERS)) return saveAs ? anyValue(saveAs) : null;
  const targets = graph.edges.filter(({ source, on = "done" }) => source === nodeId && on === "done");
  const update = Object.fromEntries(COMMANDERS[tool].filter(() => chance(0.7)).map((name) => [name, anyValue(name)]));
  return command({ update, goto: chance(0.5) ? pick(targets).target : undefined });
}

async function decide({ app, graph, random: { chance, pick } }, request) {
  const { roles } = request.stages[request.stage];
  const [user, held] = pick(Object.entries(PEOPLE).filter(([, held]) => held.some((role) => roles.includes(role))));
  const decision = chance(0.8) ? "approve" : pick(request.allowed);
  const editable = graph.stateSchema.filter(
    ({ name }) => name in request.editable && decision === "approve" && chance(0.6),
  );
  const edits = Object.fromEntries(editable.map((field) => [field.name, pick(valuesOf(field))]));
  try {
    await app.as(user, ...held).approvals.decide(request.id, { decision, edits, comment: "-", digest: request.digest });
  } catch (error) {
    if (!REFUSALS.includes(error.code)) throw error;
  }
}
