import { expect, inject, it, onTestFinished } from "vitest";
import { openPostgresStore } from "../../src/store/postgres/open.ts";
import { advance, effect, seal } from "../store/records.ts";
import { agentGraph, QUESTION, startAgent } from "../support/agent.ts";
import { deferred, hangingCall, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";
import { createDatabase, psql } from "../support/postgres.mjs";

const PATIENTLY = { timeout: 30_000 };

async function twoStores() {
  const url = createDatabase(inject("postgres"));
  const [writer, reader] = [await openPostgresStore({ url, seal }), await openPostgresStore({ url, seal })];
  onTestFinished(async () => void (await Promise.all([writer.close(), reader.close()])));
  const heard = [];
  reader.relay.listen((news) => heard.push(news));
  return { url, writer, reader, heard };
}

it("tells another process of tokens and of commits of any size, in order, and of no conflict", async () => {
  const { writer, reader, heard } = await twoStores();
  const text = "😀\0".repeat(5000);
  const ids = Array.from({ length: 1000 }, (_, i) => `run_${i}`);
  await reader.commit(advance("own", 1));
  await writer.commit(advance("conflicting", 2));
  writer.relay.sendDelta("r", { nodeId: "n", attempt: 1, delta: text });
  await writer.commit({ runs: ids.flatMap((id) => advance(id, 1).runs), putEffects: [effect("a", 9), effect("b", 5)] });
  await expect.poll(() => heard.at(-1), PATIENTLY).toEqual({ kind: "step", runId: ids.at(-1) });
  expect(heard.splice(-1001)).toEqual([
    { kind: "effect", queue: "runs", dueAt: 5 },
    ...ids.map((runId) => ({ kind: "step", runId })),
  ]);
  expect(heard.map(({ delta }) => delta.delta).join("")).toBe(text);
});

it("listens again after losing its connection, and says that news was missed", async () => {
  const { url, writer, heard } = await twoStores();
  psql(
    url,
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'",
  );
  await expect.poll(() => heard, PATIENTLY).toEqual([{ kind: "gap" }]);
  await writer.commit(advance("r", 1));
  await expect.poll(() => heard.at(-1), PATIENTLY).toEqual({ kind: "step", runId: "r" });
});

it("wakes a worker that never polls, for an approval taken by a process that makes no calls", async () => {
  const call = hangingCall();
  const app = await startEngine({ worker: "none", tools: { refund: refundTool({ run: call.run }).tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 250 });
  const idle = deferred();
  const schedule = (callback, delayMs) => {
    if (delayMs > 0) idle.resolve(true);
    const immediate = delayMs > 0 ? undefined : setImmediate(callback);
    return () => clearImmediate(immediate);
  };
  await app.open({ worker: "all", clock: { now: app.clock.now, schedule } });
  await idle.promise;
  await app.decide(run, app.manager);
  expect((await call.started).runId).toBe(run.id);
  call.answer({});
  expect((await app.admin.runs.get(run.id, { wait: 30 })).outcome).toBe("paid");
});

it("streams a model's tokens to a watcher on another process", async () => {
  const { app, server } = await startAgent({ worker: "none" });
  server.reply("Written by another process, piece by piece.");
  const run = await app.run(agentGraph(), QUESTION);
  const worker = await app.open({ worker: "all" });
  let [text, working] = ["", undefined];
  for await (const { event, delta } of await app.admin.runs.watch(run.id)) {
    working ??= worker.engine.settle();
    if (event === "stream_delta") text += delta;
  }
  expect(text).toBe("Written by another process, piece by piece.");
  await working;
});
