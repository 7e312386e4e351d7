import { trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { expect, it, onTestFinished } from "vitest";
import { createApp, createOperationsApp, OutcomeUnknownError } from "../../src/index.ts";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR, SECOND } from "../support/clock.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

it("gives metrics of runs, pending requests, queue lag and failed calls", async () => {
  const refund = refundTool({ run: () => Promise.reject(new OutcomeUnknownError("No answer")) });
  const app = await startEngine({ tools: { refund: refund.tool } });
  const operations = await createOperationsApp(app.engine);
  const scrape = async () => (await (await operations.request("/metrics")).text()).split("\n");
  await app.decide(await app.run(refundGraph(), ORDER), app.manager);
  await app.run(refundGraph(), ORDER);
  await app.pass(HOUR);
  expect(await scrape()).toEqual(
    expect.arrayContaining([
      "countersign_database_up 1",
      'countersign_runs{status="paused"} 1',
      'countersign_runs{status="failed"} 1',
      "countersign_runs_unresolved 1",
      "countersign_requests_pending 1",
      "countersign_request_oldest_age_seconds 3600",
      'countersign_queue_lag_seconds{queue="runs"} 0',
      "countersign_runs_started_total 2",
      'countersign_runs_ended_total{status="failed"} 1',
      'countersign_calls_total{kind="tool",name="refund",outcome="unanswered"} 1',
    ]),
  );

  const idle = await app.restart({ worker: "none" });
  app.clock.advance(47 * HOUR + 5 * SECOND);
  expect(await idle.engine.figures()).toMatchObject({
    dueEffects: { runs: 1 },
    queueLagMs: { runs: 5000, notices: 0, people: 0 },
  });
  const afterClose = await scrape();
  expect(afterClose).toContain("countersign_database_up 0");
  expect(afterClose.filter((line) => line.startsWith("countersign_requests_pending"))).toEqual([]);
});

it("is ready until it stops or loses its store, and the API has no metrics", async () => {
  const { engine } = await startEngine();
  const statuses = (app) => Promise.all(["/healthz", "/readyz"].map(async (path) => (await app.request(path)).status));
  expect(await statuses(createApp(engine))).toEqual([200, 200]);
  expect(await statuses(createApp(engine, { stopping: AbortSignal.abort() }))).toEqual([200, 503]);
  expect((await createApp(engine).request("/metrics")).status).toBe(404);
  await engine.close();
  expect(await statuses(createApp(engine))).toEqual([200, 503]);
});

it("puts a run, its model calls and its tools in one trace across a restart, without their values", async () => {
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  provider.register();
  onTestFinished(() => provider.shutdown());
  const run = async () => trace.getTracer("bank").startSpan("transfer").end();
  const { app: first, server } = await startAgent({ tracing: true, refund: { run } });
  server.reply(calls(["refund", { orderId: "personal-detail", amount: 200 }]), "Finished");
  const paused = await first.run(agentGraph(), QUESTION);
  await first.pass(HOUR);
  const app = await first.restart();
  await app.decide(paused, app.manager);

  await provider.forceFlush();
  const spans = exporter.getFinishedSpans();
  expect(spans.map(({ name }) => name)).toEqual([
    "chat default",
    "transfer",
    "execute_tool refund",
    "chat default",
    "run chat",
  ]);
  expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(1);
  expect(spans[1].parentSpanContext.spanId).toBe(spans[2].spanContext().spanId);
  expect(spans[4]).toMatchObject({
    duration: [3600, 0],
    attributes: { "countersign.run.id": paused.id, "countersign.run.status": "completed" },
  });
  expect(JSON.stringify(spans.map(({ attributes }) => attributes))).not.toContain("personal-detail");
});

it("goes on when an observer throws", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const fail = () => {
    throw new Error("broken");
  };
  app.engine.observe({ runStarted: fail, runEnded: fail, callStarted: () => ({ ended: fail }) });
  expect((await app.decide(await app.run(refundGraph(), ORDER), app.manager)).outcome).toBe("paid");
  expect(app.errors.splice(0).map(({ message }) => message)).toEqual(Array(3).fill("an observer failed"));
});
