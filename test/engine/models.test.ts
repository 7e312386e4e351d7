import { describe, expect, it } from "vitest";
import { validateGraph } from "../../src/index.ts";
import { SECOND } from "../support/clock.ts";
import { startEngine } from "../support/engine.ts";
import { chain, edge, edges, field, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";

const RISK = { type: "object", properties: { risk: { type: "string", enum: ["low", "high"] } }, required: ["risk"] };

async function withModel() {
  const server = await startModelServer();
  return { server, app: await startEngine({ models: { default: server.model } }) };
}

describe("an llm node", () => {
  it("fills fields from a structured reply, asking again when it is wrong, and traces its tokens", async () => {
    const { server, app } = await withModel();
    server.reply({ risk: "medium" }, { risk: "high" });
    const rate = node("rate", "llm", { system: "Rate it.", prompt: "Order {{ id }}", outputSchema: RISK });
    const run = await app.run(chain("rate", [field("id", "string"), field("risk", "string")], rate), { id: "A1" });
    expect(run.state.risk).toBe("high");
    expect(server.requests()[0].messages.at(-1)).toEqual({ role: "user", content: "Order A1" });
    expect(await app.events(run, "llm_output_received")).toMatchObject([
      {
        asked: 2,
        output: { risk: "high" },
        usage: { inputTokens: expect.any(Number), outputTokens: expect.any(Number) },
      },
    ]);
  });

  it("continues a conversation, and streams its tokens without storing them", async () => {
    const { server, app } = await withModel();
    const answer = "Hello there, this reply is long enough to arrive in several pieces.";
    server.reply(answer);
    await app.admin.graphs.publish(
      chain("chat", [field("chat", "messages")], node("say", "llm", { messages: "chat" })),
    );
    const run = await app.admin.runs.start({ graph: "chat", input: { chat: [{ role: "user", content: "Hi" }] } });
    const live = [];
    for await (const event of await app.admin.runs.watch(run.id)) live.push(event);
    const deltas = live.filter(({ event }) => event === "stream_delta");
    expect([deltas.length > 1, deltas.map(({ delta }) => delta).join("")]).toEqual([true, answer]);
    expect(live.filter((event) => !deltas.includes(event))).toEqual(await app.events(run));
    expect((await app.settled(run)).state.chat.at(-1)).toEqual({ role: "assistant", content: answer });
  });

  it("is tried again by the engine after a server error", async () => {
    const { server, app } = await withModel();
    server.respond({ error: { message: "overloaded" }, status: 500 });
    server.reply("fine");
    const run = await app.run(chain("say", undefined, node("say", "llm", { prompt: "Hi", saveAs: "reply" })));
    expect([run.status, server.requests().length]).toEqual(["running", 1]);
    await app.pass(SECOND);
    expect((await app.settled(run)).state.reply).toBe("fine");
  });
});

describe("a router with a model", () => {
  it.each([
    ["billing", "billing"],
    ["other", "triage"],
  ])("follows the reply %s to %s", async (route, outcome) => {
    const { server, app } = await withModel();
    server.reply({ route });
    const graph = {
      id: "desk",
      nodes: [
        node("route", "router", { prompt: "{{ question }}" }),
        ...["triage", "billing", "support"].map((id) => node(id, "end")),
      ],
      edges: edges(
        "route -> triage",
        { ...edge("route -> support"), label: "support" },
        { ...edge("route -> billing"), label: "billing" },
      ),
    };
    expect((await app.run(graph, { question: "Where is my invoice?" })).outcome).toBe(outcome);
  });
});

describe("a two-node sketch", () => {
  it("is told exactly what it lacks, and runs once that is added", async () => {
    const { server, app } = await withModel();
    const sketch = {
      id: "approval-flow",
      version: 1,
      nodes: [
        node("classify", "llm-router", { model: "test-model", outputSchema: "RiskAssessment" }),
        node("approve", "human-approval", { role: "manager" }),
      ],
      edges: [edge("classify -> approve", { field: "risk", operator: "eq", value: "high" })],
    };
    const lacks = validateGraph(sketch, { models: { default: server.model } }).diagnostics;
    expect(lacks.map(({ code, nodeId, message }) => [code, nodeId, message])).toEqual([
      ["unknown_schema", "classify", expect.stringContaining('Add "schemas": { "RiskAssessment"')],
      ["missing_end", undefined, expect.stringContaining('Add a node of type "end"')],
      ["missing_fallback", "classify", expect.stringContaining('Add an edge { "source": "classify"')],
      ["unhandled_outcome", "approve", expect.stringContaining('"on": "approved"')],
      ["unhandled_outcome", "approve", expect.stringContaining('"on": "rejected"')],
    ]);

    const whole = {
      ...sketch,
      schemas: { RiskAssessment: RISK },
      nodes: [...sketch.nodes, node("done", "end")],
      edges: [...sketch.edges, ...edges("classify -> done", "approve.approved -> done", "approve.rejected -> done")],
    };
    expect((await app.admin.graphs.validate(whole)).diagnostics).toEqual([]);
    server.reply({ risk: "high" }, { risk: "low" });
    const risky = await app.run(whole, { request: "Wire it all" });
    expect(server.requests()[0].messages.at(-1).content).toContain("Wire it all");
    expect((await app.decide(risky, app.manager)).status).toBe("completed");
    expect((await app.run(whole, { request: "A coffee" })).status).toBe("completed");
  });
});
