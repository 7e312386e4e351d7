import { expect, test } from "vitest";
import type { Api } from "../../schemas/api.ts";
import { CountersignError } from "../../src/client/index.ts";
import { chain, field, node } from "../support/graphs.ts";
import { GATED, START, serveEngine } from "../support/server.ts";

/** Calls every method, and gives each result or refusal with its random parts numbered. */
async function scenario(door: "library" | "client") {
  let calls = 0;
  const { engine, signUp } = await serveEngine({ pay: () => (calls++ === 0 ? Promise.reject(new Error("no")) : {}) });
  const enter = async (user: string, roles: string[]): Promise<Api> => {
    const { api, key } = await signUp(user, roles);
    return door === "client" ? api : engine.as(await engine.authenticate(key));
  };
  const [admin, manager] = [await enter("a1", ["admin"]), await enter("m1", ["manager"])];
  const results: unknown[] = [];
  const keep = async <T>(result: Promise<T>) => {
    results.push(await result);
    return result;
  };
  const refused = async (result: Promise<unknown>) => {
    const error = await result.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CountersignError);
    results.push({ ...error, message: error.message });
  };

  await keep(admin.me());
  await keep(admin.graphs.validate({ ...GATED, edges: [] }));
  await refused(admin.graphs.publish({ ...GATED, edges: [] }));
  await refused(manager.graphs.publish(GATED));
  await keep(admin.graphs.publish({ ...GATED, label: "Second" }));
  await keep(admin.graphs.list());
  await keep(admin.graphs.get("gated"));
  await keep(admin.graphs.get("gated", 1));
  const { next } = await keep(admin.graphs.versions("gated", { limit: 1 }));
  await keep(admin.graphs.versions("gated", { cursor: next ?? "" }));

  await keep(admin.workspace.import(await keep(admin.workspace.export({ graph: "gated" })), { dryRun: true }));
  await keep(admin.triggers.list());
  await keep(admin.providers.list());
  await refused(admin.providers.save("own", { provider: "ollama", baseUrl: "http://127.0.0.1:1", model: "m" }));
  await refused(admin.providers.delete("own"));
  await keep(admin.catalog());
  await keep(admin.examples.list());
  await keep(admin.graphs.analyze(GATED));
  await keep(admin.graphs.compare({ graph: GATED }));
  await keep(admin.graphs.archive("gated"));
  await refused(admin.runs.start({ graph: "gated" }));
  await keep(admin.graphs.list({ includeArchived: true }));
  await keep(admin.graphs.unarchive("gated"));

  await keep(admin.drafts.save("d1", { graph: JSON.parse('{"__proto__": {"a": 1}}') }));
  await refused(admin.drafts.save("d1", { graph: {} }));
  await keep(admin.drafts.get("d1"));
  await keep(admin.drafts.list());
  await refused(admin.drafts.delete("d1", { revision: 2 }));
  await keep(admin.drafts.delete("d1", { revision: 1 }));

  await refused(admin.runs.start({ graph: "gated", input: {} }));
  const run = await keep(admin.runs.start(START, { idempotencyKey: "k1", wait: 10 }));
  await keep(admin.runs.start(START, { idempotencyKey: "k1" }));
  const approve = async () => {
    const { items } = await keep(manager.approvals.list({ runId: run.id, status: "pending" }));
    await keep(manager.approvals.get(items[0].id));
    await refused(admin.approvals.decide(items[0].id, { decision: "approve" }));
    await keep(manager.approvals.decide(items[0].id, { decision: "approve", comment: "żółć ✓" }, { wait: 10 }));
    await refused(manager.approvals.decide(items[0].id, { decision: "reject" }));
  };
  await approve();
  await keep(admin.runs.retry(run.id, undefined, { wait: 10 }));
  await approve();
  expect(await keep(admin.runs.get(run.id))).toMatchObject({ outcome: "paid" });
  await keep(admin.runs.snapshot(run.id));
  await keep(admin.runs.machine(run.id, { step: 1 }));
  await keep(admin.runs.snapshot(run.id, { step: 1 }));
  await keep(manager.runs.graph(run.id, { step: 1 }));
  await keep(admin.runs.steps(run.id, { cursor: "1", limit: 2 }));
  await refused(admin.runs.prompt(run.id, 1));
  await keep(admin.runs.events(run.id));
  for await (const event of await admin.runs.watch(run.id, { after: 2 })) results.push(event);
  await refused(admin.runs.watch("nope"));
  await keep(admin.runs.cancel((await admin.runs.start(START)).id));
  await keep(admin.runs.list({ status: "cancelled", unresolved: false }));

  const deputy = await enter("m2", ["manager"]);
  const ask = async () => (await admin.approvals.list({ runId: (await admin.runs.start(START)).id })).items[0];
  const [first, second] = [await ask(), await ask()];
  await keep(manager.inbox.list({ box: "roles", search: "250 pay" }));
  await keep(manager.inbox.changes({ requestId: first.id, seen: "old" }, { wait: 10 }));
  await keep(admin.approvals.review(first.id));
  await keep(manager.approvals.preview(first.id, { digest: first.digest, edits: { amount: 5 } }));
  await keep(manager.approvals.claim(first.id));
  await refused(deputy.approvals.claim(first.id));
  await refused(deputy.approvals.release(first.id));
  await keep(manager.approvals.release(first.id));
  await refused(admin.approvals.reassign(first.id, { users: [] }));
  await keep(admin.approvals.reassign(first.id, { users: ["M1"], comment: "Yours" }));
  await keep(admin.approvals.list({ flagged: true }));
  await refused(manager.approvals.list({ flagged: true }));
  await refused(manager.delegations.create({ to: "m2", end: "2029-01-01T00:00Z" }));
  const away = await keep(manager.delegations.create({ to: "m2", end: "2030-01-07", timeZone: "Europe/Warsaw" }));
  await keep(deputy.delegations.list({ limit: 1 }));
  await refused(deputy.approvals.decideMany({ decisions: [] }));
  const many = await keep(
    deputy.approvals.decideMany({
      decisions: [
        { id: first.id, digest: first.digest, decision: "reject", onBehalfOf: "m1" },
        { id: second.id, digest: "stale", decision: "approve" },
        { id: "nope", digest: "", decision: "approve" },
      ],
    }),
  );
  expect(many.results.map(({ ok }) => ok)).toEqual([true, false, false]);
  await keep(deputy.delegations.revoke(away.id));
  await refused(deputy.delegations.revoke("nope"));

  const signal = "ci:build.done";
  const hold = node("hold", "wait", { signal, saveAs: "build" });
  await admin.graphs.publish(chain("child", [field("build", "object")], hold));
  await admin.graphs.publish(chain("parent", [], node("call", "subgraph", { graph: "child" })));
  const parent = await keep(admin.runs.start({ graph: "parent", pauseBefore: ["call"], pauseAfter: ["call"] }));
  await refused(manager.runs.continue(parent.id));
  await refused(admin.runs.continue(parent.id, { nodeId: "done" }));
  await keep(admin.runs.continue(parent.id, { nodeId: "call" }, { wait: 10 }));
  const [child] = (await keep(admin.runs.list({ parentId: parent.id }))).items;
  await refused(manager.runs.signal(child.id, signal));
  await refused(admin.runs.signal(child.id, "other/name?"));
  await refused(admin.runs.signal(child.id, signal, "not an object"));
  await keep(admin.runs.signal(child.id, signal, { ok: true }, { idempotencyKey: "s1", wait: 10 }));
  await keep(admin.runs.signal(child.id, signal, { ok: true }, { idempotencyKey: "s1" }));
  await refused(admin.runs.signal(child.id, signal, { ok: false }, { idempotencyKey: "s1" }));
  await refused(admin.runs.signal(child.id, signal));
  expect(await keep(admin.runs.continue(parent.id))).toMatchObject({ status: "completed" });

  const mended = await admin.runs.start({ ...START, version: 1 });
  await keep(admin.runs.correct(mended.id, { state: { amount: 5 }, comment: "Typo" }));
  await refused(admin.runs.migrate(mended.id, { version: 2, nodes: { review: "paid" } }));
  await keep(admin.runs.migrateMany({ graph: "gated", version: 2, dryRun: true }));
  await keep(admin.runs.migrate(mended.id, { version: 2 }));
  await keep(admin.runs.fork(mended.id, { step: 0, state: { amount: 7 } }, { wait: 10 }));
  await keep(admin.runs.compare(mended.id, run.id));
  await keep(admin.runs.try({ graph: GATED, input: START.input }, { wait: 10 }));
  await keep(admin.profiles.save("writer", { systemPrompt: "Be brief." }));
  await keep(admin.profiles.get("writer"));
  await keep(admin.profiles.list());
  await keep(admin.profiles.delete("writer"));
  await keep(admin.memory.put("a/b", "ż ?", { likes: [1, null] }));
  await keep(admin.memory.get("a/b", "ż ?"));
  await keep(admin.memory.list("a/b"));
  await keep(admin.memory.delete("a/b", "ż ?"));
  await refused(admin.memory.get("a/b", "ż ?"));
  await keep(admin.models.list());
  await refused(admin.models.discover("nope"));
  await keep(admin.notifications.list());
  await refused(admin.notifications.retry("nope"));
  await refused(admin.notifications.dismiss("nope"));

  await keep(admin.feedback.give(run.id, { score: 0.5, comment: "So-so" }));
  await keep(admin.feedback.get(run.id));
  await keep(admin.datasets.save("set", { graph: "gated", examples: [{ input: START.input }] }));
  await keep(admin.datasets.addRuns("set", { runs: [run.id] }));
  await keep(admin.datasets.get("set", { version: 1 }));
  await keep(admin.datasets.examples("set", { limit: 1 }));
  await keep(admin.datasets.list());
  const experiment = await keep(admin.experiments.start({ dataset: "set" }, { wait: 60 }));
  await keep(admin.experiments.get(experiment.id));
  await keep(admin.experiments.list({ dataset: "set" }));
  await keep(admin.experiments.results(experiment.id));
  await keep(admin.experiments.compare(experiment.id, experiment.id));
  await keep(admin.experiments.delete(experiment.id));
  await keep(admin.datasets.delete("set"));
  await refused(admin.experiments.start({ dataset: "set" }));
  await keep(admin.backtests.run({ graph: GATED, version: 1 }));

  const user = "Zoë / R&D 100%2F?#";
  await keep(admin.users.create({ id: user, roles: ["Auditor"] }));
  await keep(admin.users.update(user, { email: "z@example.com", manager: "M1", identity: null }));
  await keep(admin.users.get(user));
  await keep(admin.users.list());
  const created = await keep(admin.keys.create({ user }));
  await keep(admin.keys.revoke(created.id));
  await keep(admin.keys.list({ user }));
  await keep(admin.sessions.createLink({ user, expiresIn: "1h", returnTo: "/?a=%20" }));
  await refused(manager.sessions.createLink({ user }));
  await keep(admin.sessions.revoke(user));
  await keep(admin.sessions.signOut());

  const { me, ...groups } = admin;
  const methods = Object.entries(groups).flatMap(([group, api]) => Object.keys(api).map((name) => `${group}.${name}`));
  const uncalled = methods.filter((method) => !scenario.toString().includes(`.${method}(`));
  expect(uncalled, "Each method needs a call here").toEqual([]);

  const untimed = (key: string, value: unknown) => (key === "durationMs" ? undefined : value);
  const random = new Map<string, number>();
  return JSON.stringify(results, untimed, 1).replace(/(?=[\w-]*\d)[\w-]{20,}/g, (text) => {
    random.set(text, random.get(text) ?? random.size);
    return `#${random.get(text)}`;
  });
}

test("one scenario gives the same results and refusals through the library and the client", async () => {
  expect(await scenario("client")).toBe(await scenario("library"));
});
