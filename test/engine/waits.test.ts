import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../support/clock.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, edge, edges, field, lanes, node, stepLane } from "../support/graphs.ts";

const BUILD = { type: "object", properties: { ok: { type: "boolean" } }, required: ["ok"] };
const waitFor = (config) => chain("waits", undefined, node("wait", "wait", config));

describe("a wait for a time", () => {
  it.each([
    [{ duration: "90m" }, "2030-01-01T01:30:00Z"],
    [{ duration: "3 months" }, "2030-04-01T00:00:00Z"],
    [{ duration: "P1Y2M1DT1H" }, "2031-03-02T01:00:00Z"],
    [{ duration: "6 months", timeZone: "Europe/Berlin" }, "2030-06-30T23:00:00Z"],
    [{ duration: "2 months", timeZone: "America/New_York" }, "2030-03-01T00:00:00Z"],
    [{ duration: "{{ days }} days" }, "2030-02-10T00:00:00Z"],
    [{ until: "2030-07-01T09:00:00+05:30" }, "2030-07-01T03:30:00Z"],
    [{ until: "2030-07-01", timeZone: "Pacific/Auckland" }, "2030-06-30T12:00:00Z"],
    [{ until: "2030-03-31T02:30", timeZone: "Europe/Berlin" }, "2030-03-31T01:30:00Z"],
    [{ until: "2030-10-27T02:30", timeZone: "Europe/Berlin" }, "2030-10-27T00:30:00Z"],
  ])("with %j ends at %s, across a restart", async (config, moment) => {
    const first = await startEngine();
    const run = await first.run(waitFor(config), { days: 40 });
    const app = await first.restart();
    await app.pass(Date.parse(moment) - app.clock.now() - 1);
    expect((await app.settled(run)).status).toBe("paused");
    await app.pass(1);
    expect((await app.settled(run)).status).toBe("completed");
  });

  it("ends at once if its moment has passed", async () => {
    const app = await startEngine();
    await app.admin.graphs.publish(waitFor({ until: "2020-01-01T00:00Z" }));
    expect((await app.admin.runs.start({ graph: "waits" }, { wait: 30 })).status).toBe("completed");
  });

  it.each([
    [{ until: "2030-07-01T09:00" }, "in which time zone"],
    [{ until: "2030-02-30T09:00Z" }, "not a date"],
    [{ duration: "soon" }, "not a duration"],
    [{ duration: "1 day", timeZone: "Mars/Base" }, "not a time zone"],
    [{ duration: "1h", signal: "go" }, "Keep one"],
    [{}, "waits for nothing"],
  ])("with %j is refused at publish", async (config, message) => {
    const app = await startEngine();
    expect((await refusal(app.admin.graphs.publish(waitFor(config)))).message).toContain(message);
  });
});

describe("a signal", () => {
  const release = {
    id: "release",
    stateSchema: [field("build", "object")],
    nodes: [
      node("ask", "approval", { role: "manager" }),
      node("ci", "wait", { signals: [{ name: "built", schema: BUILD, saveAs: "build" }, "aborted"], timeout: "1 day" }),
      ...["shipped", "stopped", "late"].map((id) => node(id, "end")),
    ],
    edges: edges(
      "ask -> ci",
      "ask.rejected -> stopped",
      "ci.built -> shipped",
      "ci.aborted -> stopped",
      "ci.timeout -> late",
    ),
  };

  it("takes the edge of its name, and the first of several wins", async () => {
    const app = await startEngine();
    const run = await app.decide(await app.run(release), app.manager);
    expect((await app.admin.runs.signal(run.id, "aborted")).outcome).toBe("stopped");
    expect((await refusal(app.admin.runs.signal(run.id, "built", { ok: true }))).status).toBe(409);
  });

  it("that comes before its wait is kept, across a restart", async () => {
    const first = await startEngine();
    const run = await first.run(release);
    await first.admin.runs.signal(run.id, "built", { ok: true });
    await first.admin.runs.signal(run.id, "aborted");
    const app = await first.restart();
    expect(await app.decide(run, app.manager)).toMatchObject({ outcome: "shipped", state: { build: { ok: true } } });
  });

  it("is refused, and changes nothing, if its name, payload or sender is wrong", async () => {
    const app = await startEngine();
    const run = await app.run(release);
    expect((await refusal(app.admin.runs.signal(run.id, "biult", { ok: true }))).message).toContain(
      'Did you mean "built"?',
    );
    expect((await refusal(app.admin.runs.signal(run.id, "built", { ok: "yes" }))).message).toContain("payload.ok");
    expect((await refusal(app.manager.runs.signal(run.id, "aborted"))).status).toBe(403);
    expect(await app.settled(run)).toEqual(run);
  });

  it("loses to a timeout that has passed, even before a worker has noticed", async () => {
    const app = await startEngine({ worker: "none" });
    const run = await app.decide(await app.run(release), app.manager);
    app.clock.advance(DAY + HOUR);
    expect((await refusal(app.admin.runs.signal(run.id, "aborted"))).status).toBe(409);
    expect((await (await app.open({ worker: "all" })).settled(run)).outcome).toBe("late");
  });

  it("counts once for one idempotency key, also once the run has ended", async () => {
    const app = await startEngine();
    const graph = chain(
      "tally",
      [field("total", "number", { reducer: "sum" })],
      node("add", "wait", { signal: "add", saveAs: "total" }),
    );
    graph.edges.push(edge("add -> add", "total < 3"));
    const run = await app.run(graph);
    const send = (idempotencyKey, amount = 1) => app.admin.runs.signal(run.id, "add", amount, { idempotencyKey });
    await Promise.all([send("a"), send("a"), send("b"), send("a")]);
    expect((await app.settled(run)).state.total).toBe(2);
    expect((await refusal(send("a", 5))).code).toBe("idempotency_mismatch");
    await send("c");
    expect(await send("c")).toMatchObject({ status: "completed", state: { total: 3 } });
  });

  it("reaches every lane that is waiting for it", async () => {
    const app = await startEngine();
    const run = await app.run(lanes(["a", "b"].map((id) => stepLane(id, "wait", { signal: "go" }))));
    expect((await app.admin.runs.signal(run.id, "go")).outcome).toBe("joined");
  });
});
