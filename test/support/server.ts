import { onTestFinished } from "vitest";
import { createClient } from "../../src/client/index.ts";
import type { Config, ToolConfig } from "../../src/config/types.ts";
import { createEngine } from "../../src/create-engine.ts";
import { listen } from "../../src/server/listen.ts";
import { manualClock } from "./clock.ts";
import { databaseIn } from "./database.ts";
import { scratchFolder } from "./process.ts";
import { WEBHOOK_SECRET } from "./webhook.ts";

/** Waits for a manager, then pays. */
export const GATED = {
  id: "gated",
  stateSchema: [{ name: "amount", type: "number", required: true }],
  nodes: [
    { id: "review", type: "approval", config: { role: "manager", covers: ["pay"], editable: ["amount"] } },
    { id: "pay", type: "tool", config: { tool: "pay", args: { amount: "{{ amount }}" } } },
    { id: "paid", type: "end" },
    { id: "declined", type: "end" },
  ],
  edges: [
    { source: "review", target: "pay" },
    { source: "review", target: "declined", on: "rejected" },
    { source: "pay", target: "paid" },
  ],
};
export const START = { graph: "gated", input: { amount: 250 } };

/** An engine with `GATED` published, served in this process on a free loopback port. */
export async function serveEngine({ pay = () => ({}), ...config }: Config & { pay?: ToolConfig["run"] } = {}) {
  const clock = manualClock();
  const logs: Record<string, unknown>[] = [];
  const log = (fields: object, msg: string) => void logs.push({ ...fields, msg });
  const input = { type: "object", properties: { amount: { type: "number" } }, required: ["amount"] };
  const engine = await createEngine({
    ...databaseIn(scratchFolder()),
    clock,
    logger: { info: log, warn: log, error: log },
    tools: { pay: { input, approval: { roles: ["manager"] }, run: pay } },
    webhooks: { shop: { graph: "gated", secret: WEBHOOK_SECRET } },
    ...config,
  });
  const listener = await listen(engine, { host: "127.0.0.1", port: 0 });
  onTestFinished(async () => {
    await listener.close();
    await engine.close();
  });
  const { url } = listener;
  const setup = engine.as({ user: "setup", roles: ["admin"] });
  await setup.graphs.publish(GATED);

  /** A new user with a key, who can use the client or plain HTTP. */
  const signUp = async (id: string, roles: string[], tenant = "default") => {
    const admin = engine.as({ user: "setup", roles: ["admin"], tenant });
    await admin.users.create({ id, roles });
    const { key, id: keyId } = await admin.keys.create({ user: id });
    const send = (path: string, init: RequestInit = {}) =>
      fetch(url + path, { ...init, headers: { authorization: `Bearer ${key}`, ...init.headers } });
    const post = (path: string, body: unknown, headers = {}) =>
      send(path, { method: "POST", body: JSON.stringify(body), headers });
    return { key, keyId, send, post, api: createClient({ url, key }) };
  };

  /** A run that waits for a manager, and its request. */
  const pausedRun = async () => {
    const run = await setup.runs.start(START);
    const [request] = (await setup.approvals.list({ runId: run.id })).items;
    const approve = () =>
      engine.as({ user: "m0", roles: ["manager"] }).approvals.decide(request.id, { decision: "approve" });
    return { run, request, approve };
  };
  return { engine, clock, logs, listener, url, setup, signUp, pausedRun };
}

/** Checks that a response is a problem document, and gives its status, code and detail as one line. */
export async function problemOf(answer: Response | Promise<Response>) {
  const response = await answer;
  const { type, title, status, code, detail } = await response.json();
  const contentType = response.headers.get("content-type");
  if (contentType !== "application/problem+json" || !type || !title || status !== response.status) {
    throw new Error(`Not a problem document: ${response.status} ${contentType}`);
  }
  return `${status} ${code}: ${detail}`;
}
