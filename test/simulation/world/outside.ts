// The other side of every call: tools, a model and channels.
import { command } from "../../../src/tools/command.ts";
import { OutcomeUnknownError, ToolError } from "../../../src/tools/errors.ts";
import { COMMANDERS, valuesOf } from "../../graph/support/world.ts";
import { PRIVATE_TOOL, TENANTS, TOOLS } from "./config.ts";

/** The last two outlast a lease and a timeout. */
const DELAYS_MS = [100, 100, 2000, 2000, 20_000, 400_000];
const CHANNEL_TIMEOUT_MS = 10_000;

/** Resolves with what `answer` gives at a later turn. Like a careless tool, it takes no notice of an abort. */
function later({ scheduler, random, weather }, owner, answer) {
  const delayMs = random.chance(weather.slowAnswer) ? random.pick(DELAYS_MS) : 0;
  return new Promise((resolve) => scheduler.add(owner, resolve, delayMs)).then(answer);
}

const never = () => new Promise(() => {});

export function toolsFor(world, owner) {
  return TOOLS[owner.isStrict ? "strict" : "usual"].map((tool) => ({
    ...tool,
    idempotent: !owner.isStrict && world.weather.idempotent.includes(tool.name),
    call(args, context) {
      const reachOutside = (given) => (owner.isDead ? never() : callTool(world, owner, tool.name, given, context));
      return tool.call(args, Object.assign(Object.create(context), { reachOutside }));
    },
  }));
}

function callTool(world, owner, tool, args, context) {
  const { random, oracle, count } = world;
  const attempt = oracle.called({ tool, args, context, isStrict: owner.isStrict });
  if (!attempt) return never();
  const bad = ["refusal", "refusal", "lost connection", "lost connection", "no answer", "unusable result"];
  const fate = random.chance(world.weather.badAnswer) ? random.pick(bad) : "result";
  count(fate === "result" ? "call: result" : `fault: ${fate}`);
  attempt.tookEffect = fate !== "refusal" && (fate.endsWith("result") || random.chance(0.5));
  attempt.value = resultOf(world, attempt);
  if (fate === "no answer") return never();
  return later(world, owner, () => {
    attempt.answer = fate;
    if (context.signal.aborted) count("fault: late answer");
    if (fate === "refusal") throw new ToolError("Not now.", { retryable: random.chance(0.7) });
    if (fate === "lost connection") throw new OutcomeUnknownError("The line went dead.");
    if (fate === "unusable result") return 1n;
    return tool in COMMANDERS ? command({ ...steering(random, attempt), result: attempt.value }) : attempt.value;
  });
}

const anyValue = ({ pick }, graph, name) => pick(valuesOf(graph.stateSchema.find((field) => field.name === name)));

function resultOf({ random }, { graph, nodeId, key, number }) {
  const { type, config } = graph.nodes.find(({ id }) => id === nodeId);
  return type === "tool" && config.saveAs ? anyValue(random, graph, config.saveAs) : { receipt: `${key}/${number}` };
}

function steering(random, { graph, nodeId, tool }) {
  const targets = graph.edges.filter(({ source, on = "done" }) => source === nodeId && on === "done");
  const update = Object.fromEntries(COMMANDERS[tool].map((name) => [name, anyValue(random, graph, name)]));
  return { update, goto: random.chance(0.5) ? random.pick(targets).target : undefined };
}

/** It proposes calls and then answers. Now and then it asks for a tool that it was not offered. */
export function modelFor(world, owner) {
  const { random, count } = world;
  const reply = ({ messages, tools = [] }) => {
    if (random.chance(world.weather.badAnswer)) {
      count("fault: model fails");
      return { kind: random.pick(["refused", "unanswered"]), code: "unavailable", message: "Busy.", retryable: true };
    }
    const value = { model: "scripted", text: "Done.", usage: null, asked: 1 };
    if (tools.length === 0 || messages.at(-1).role === "tool") return { kind: "ok", value };
    const strays = random.chance(world.weather.badAnswer) && count("fault: model names a tool not on offer");
    const names = [...tools.map(({ name }) => name), ...(strays ? [random.pick([PRIVATE_TOOL, "payTiered"])] : [])];
    const args = () => ({ amount: random.pick([50, 500, 2000]), risk: "high" });
    const toolCalls = names.map((name) => ({ id: world.nextName("proposal"), name, args: args() }));
    return { kind: "ok", value: { ...value, toolCalls } };
  };
  return { key: "default", id: "scripted", complete: (request) => later(world, owner, () => reply(request)) };
}

/** One for each tenant. No failure is final, so every notice must arrive in the end. */
export function channelsFor(world, owner) {
  const failure = { code: "unreachable", message: "Nobody is there.", retryable: true };
  const channelOf = (tenant) => ({
    tenants: [tenant],
    personal: false,
    concurrency: 4,
    timeoutMs: CHANNEL_TIMEOUT_MS,
    retryForMs: Infinity,
    send({ notice }, signal) {
      if (owner.isDead) return never();
      const fails = world.random.chance(world.weather.badAnswer / 4) && world.count("fault: channel fails");
      if (!fails) world.oracle.announced(notice, tenant);
      return new Promise((resolve) => {
        signal.addEventListener("abort", () => resolve(failure));
        later(world, owner, () => resolve(fails ? failure : undefined));
      });
    },
  });
  return new Map(TENANTS.map((tenant) => [tenant, channelOf(tenant)]));
}
