import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { createApp } from "../../src/index.ts";
import { ROUTES } from "../../src/server/routes/index.ts";
import { openBrowser } from "../support/browser.ts";
import { chain, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";
import { refusingChannels } from "../support/notices.ts";
import { GATED, problemOf, START, serveEngine } from "../support/server.ts";

const ROLES = ["admin", "designer", "operator", "requester", "auditor", "manager"];
const GRAPH_READERS = "admin designer operator requester auditor";
const RUN_READERS = "admin operator auditor manager";

interface Row {
  /** Each of these may make the request, and no other. `anyone` is answered, and shown nothing of other people's. */
  roles: string;
  id?: string;
  body?: unknown;
}

/** The operations that take no credential, with the status that a request with nothing in it gets. */
const OPEN: Record<string, number> = {
  health: 200,
  readiness: 200,
  "webhooks.receive": 401,
  "signIn.start": 404,
  "signIn.finish": 401,
  "signIn.previewLink": 401,
  "signIn.redeemLink": 401,
  "links.show": 404,
  "links.decide": 404,
};

/** A tenant with one of everything, and a request that succeeds for each operation, in an order that works. */
async function populated() {
  let calls = 0;
  const model = await startModelServer();
  model.reply("Hello");
  const server = await serveEngine({
    models: { "north-model": { ...model.model, tenants: ["default"] } },
    providers: { hosts: [new URL(model.model.baseUrl).host], encryptionKey: "k".repeat(32) },
    channels: await refusingChannels(),
    pay: () => (calls++ === 0 ? Promise.reject(new Error("declined")) : {}),
  });
  const { engine, url, setup, signUp, pausedRun } = server;
  const failed = await pausedRun();
  await failed.approve();
  await engine.settle();
  const { run, request } = await pausedRun();
  const [second, third, claimed] = [await pausedRun(), await pausedRun(), await pausedRun()].map((it) => it.request);
  await setup.graphs.publish(chain("north-wait", [], node("hold", "wait", { signal: "go" })));
  const waiting = await setup.runs.start({ graph: "north-wait" });
  await setup.graphs.publish(chain("north-ask", [], node("ask", "llm", { model: "north-model", prompt: "Hello" })));
  const asked = await setup.runs.start({ graph: "north-ask" }, { wait: 30 });
  const prompt = (await setup.runs.events(asked.id)).items.find(({ event }) => event === "llm_called");
  const held = await setup.runs.start({ ...START, pauseBefore: ["review"] });
  const { keyId } = await signUp("north-user", []);
  await (await signUp("north-manager", ["manager"])).api.approvals.claim(claimed.id);
  await setup.drafts.save("north-draft", { graph: GATED });
  const absence = { from: "north-manager", to: "north-user", end: "2030-02-01T00:00Z" };
  const delegation = await setup.delegations.create(absence);
  const session = await engine.signIn.redeemLink(
    (await setup.sessions.createLink({ user: "north-user" })).path.split("=")[1],
  );

  const unsent = (await setup.notifications.list()).items;
  await setup.profiles.save("go", { role: "north-writer" });
  await setup.providers.save("go", { ...model.model, model: "north-stored" });
  await setup.memory.put("north-notes", "k", "north-value");
  const mended = (await pausedRun()).run;
  await setup.graphs.publish({ ...GATED, label: "Second" });

  const examples = [{ input: START.input }];
  await setup.datasets.save("go", { graph: "gated", examples });
  const experiment = await setup.experiments.start({ dataset: "go" }, { wait: 60 });

  const rows: Record<string, Row> = {
    me: { roles: "anyone" },
    "graphs.list": { roles: GRAPH_READERS },
    "graphs.get": { roles: GRAPH_READERS, id: "gated" },
    "graphs.versions": { roles: GRAPH_READERS, id: "gated" },
    "graphs.getVersion": { roles: GRAPH_READERS, id: "gated" },
    "graphs.validate": { roles: "admin designer", body: GATED },
    "graphs.publish": { roles: "admin designer", body: { ...GATED, id: "second" } },
    "graphs.analyze": { roles: "admin designer", body: { ...GATED, id: "second" } },
    "graphs.compare": { roles: "admin designer auditor", body: { graph: GATED, version: 1 } },
    "graphs.archive": { roles: "admin designer", id: "north-wait" },
    "graphs.unarchive": { roles: "admin designer", id: "north-wait" },
    catalog: { roles: "admin designer operator auditor" },
    "examples.list": { roles: "admin designer" },
    "drafts.list": { roles: "admin designer auditor" },
    "drafts.get": { roles: "admin designer auditor", id: "north-draft" },
    "drafts.save": { roles: "admin designer", id: "north-draft", body: { graph: {}, revision: 1 } },
    "drafts.delete": { roles: "admin designer", id: "north-draft" },
    "models.list": { roles: "admin designer auditor" },
    "models.discover": { roles: "admin designer", id: "north-model" },
    "providers.list": { roles: "admin auditor" },
    "providers.delete": { roles: "admin" },
    "providers.save": { roles: "admin", body: { ...model.model, apiKey: "secret" } },
    "triggers.list": { roles: "admin designer operator auditor" },
    "workspace.export": { roles: "admin designer auditor" },
    "workspace.import": {
      roles: "admin designer",
      body: { ...(await setup.workspace.export()), graphs: [], drafts: [], profiles: [{ name: "imported" }] },
    },
    "approvals.list": { roles: "anyone" },
    "approvals.get": { roles: RUN_READERS, id: request.id },
    "inbox.list": { roles: "anyone" },
    "inbox.changes": { roles: "anyone" },
    "approvals.review": { roles: RUN_READERS, id: request.id },
    "approvals.preview": { roles: "manager", id: request.id, body: { digest: request.digest, edits: { amount: 200 } } },
    "approvals.claim": { roles: "manager", id: request.id },
    "approvals.release": { roles: "admin operator", id: claimed.id },
    "approvals.reassign": { roles: "admin operator", id: third.id, body: { users: ["north-manager"] } },
    "approvals.decide": { roles: "manager", id: request.id, body: { decision: "reject" } },
    "approvals.decideMany": {
      roles: "manager",
      body: { decisions: [{ id: second.id, digest: second.digest, decision: "reject" }] },
    },
    "delegations.list": { roles: "anyone" },
    "delegations.create": { roles: "admin operator", body: absence },
    "delegations.revoke": { roles: "admin operator", id: delegation.id },
    "runs.start": { roles: "admin operator requester", body: START },
    "runs.list": { roles: "anyone" },
    "runs.get": { roles: RUN_READERS, id: run.id },
    "runs.snapshot": { roles: RUN_READERS, id: run.id },
    "runs.graph": { roles: RUN_READERS, id: run.id },
    "runs.machine": { roles: RUN_READERS, id: run.id },
    "runs.steps": { roles: RUN_READERS, id: run.id },
    "runs.prompt": { roles: "admin operator auditor", id: asked.id },
    "runs.events": { roles: RUN_READERS, id: run.id },
    "runs.retry": { roles: "admin operator", id: failed.run.id, body: {} },
    "runs.signal": { roles: "admin operator", id: waiting.id, body: { from: "test" } },
    "runs.continue": { roles: "admin operator", id: held.id, body: { nodeId: "review" } },
    "runs.cancel": { roles: "admin operator", id: (await pausedRun()).run.id },
    "runs.fork": { roles: "admin operator", id: run.id, body: { step: 0 } },
    "runs.compare": { roles: RUN_READERS, id: run.id },
    "runs.correct": { roles: "admin operator", id: mended.id, body: { state: { amount: 5 } } },
    "runs.migrate": { roles: "admin operator", id: mended.id, body: { version: 2 } },
    "runs.migrateMany": { roles: "admin operator", body: { graph: "gated", version: 2, dryRun: true } },
    "runs.try": { roles: "admin designer", body: { graph: GATED, input: START.input } },
    "profiles.list": { roles: "admin designer auditor" },
    "profiles.get": { roles: "admin designer auditor" },
    "profiles.delete": { roles: "admin designer" },
    "profiles.save": { roles: "admin designer", body: { role: "writer" } },
    "experiments.list": { roles: "admin designer auditor" },
    "experiments.get": { roles: "admin designer auditor", id: experiment.id },
    "experiments.results": { roles: "admin designer auditor", id: experiment.id },
    "experiments.compare": { roles: "admin designer auditor", id: experiment.id },
    "experiments.delete": { roles: "admin designer", id: experiment.id },
    "experiments.start": { roles: "admin designer", body: { dataset: "go" } },
    "datasets.list": { roles: "admin designer auditor" },
    "datasets.get": { roles: "admin designer auditor" },
    "datasets.examples": { roles: "admin designer auditor" },
    "datasets.addRuns": { roles: "admin designer", body: { graph: "gated" } },
    "datasets.delete": { roles: "admin designer" },
    "datasets.save": { roles: "admin designer", body: { examples } },
    "feedback.give": { roles: RUN_READERS, id: run.id, body: { score: 1 } },
    "feedback.get": { roles: RUN_READERS, id: run.id },
    "backtests.run": { roles: "admin designer", body: { graph: GATED } },
    "memory.list": { roles: "admin operator auditor" },
    "memory.get": { roles: "admin operator auditor" },
    "memory.delete": { roles: "admin operator" },
    "memory.put": { roles: "admin operator", body: "value" },
    "notifications.list": { roles: "admin operator auditor" },
    "notifications.retry": { roles: "admin operator", id: unsent[0].id },
    "notifications.dismiss": { roles: "admin operator", id: unsent[1].id },
    "users.list": { roles: "admin auditor" },
    "users.create": { roles: "admin", body: { id: "new-user", roles: [] } },
    "users.get": { roles: "admin auditor", id: "north-user" },
    "users.update": { roles: "admin", id: "north-user", body: { roles: ["auditor"] } },
    "keys.list": { roles: "admin auditor" },
    "keys.create": { roles: "admin", body: { user: "north-user" } },
    "keys.revoke": { roles: "admin", id: keyId },
    "sessions.createLink": { roles: "admin", body: { user: "north-user" } },
    "sessions.revoke": { roles: "admin", id: "north-user" },
    "sessions.signOut": { roles: "anyone" },
  };

  const document = await (await fetch(`${url}/openapi.json`)).json();
  const operations = Object.entries(document.paths).flatMap(([pattern, methods]) =>
    Object.entries(methods).map(([method, described]) => ({ pattern, method: method.toUpperCase(), described })),
  );
  const namesOf = (isOpen: boolean) =>
    operations
      .filter(({ described }) => (described.security?.length === 0) === isOpen)
      .map(({ described }) => described.operationId)
      .sort();
  expect(Object.keys(rows).sort(), "Each route needs a row").toEqual(namesOf(false));
  expect(Object.keys(OPEN).sort(), "Each route without a credential needs a line in OPEN").toEqual(namesOf(true));

  const walk = Object.entries(rows).map(([name, { roles, id = "", body }]) => {
    const { pattern, method, described } = operations.find(({ described }) => described.operationId === name);
    return {
      name,
      described,
      roles: roles.split(" "),
      path: pattern.replace(
        /\{(\w+)\}/g,
        (_, name) =>
          ({
            id,
            baseline: id,
            other: id,
            n: "1",
            seq: prompt.seq,
            name: "go",
            namespace: "north-notes",
            key: id || "k",
          })[name],
      ),
      init: { method, body: JSON.stringify(body) },
      streams: "text/event-stream" in (described.responses[200]?.content ?? {}),
    };
  });
  const marks = ["gated", "north-", run.id, request.id, keyId, delegation.id];
  const everything = async () => ({
    lists: await Promise.all(Object.values({ ...setup, memory: {} }).flatMap((group) => group.list?.() ?? [])),
    memory: await setup.memory.list("north-notes"),
    session: await engine.signIn.authenticate(session.token),
  });
  return { ...server, document, operations, walk, marks, everything };
}

const AS_STREAM = { headers: { accept: "text/event-stream" } };

/** The status and code of an answer. Deciding several requests answers 200, with each one's own inside. */
async function outcomeOf(response: Response) {
  if (!response.ok) return problemOf(response);
  const [result] = JSON.parse((await response.text()) || "{}").results ?? [];
  return result?.ok === false ? `${result.status} ${result.code}` : "ok";
}

async function expectNoMarks(response: Response, marks: string[], name: string) {
  const text = await response.text();
  expect([response.ok, marks.filter((mark) => text.includes(mark))], name).toEqual([true, []]);
}

test("every method of the API has a route", async () => {
  const { me, ...groups } = (await serveEngine()).setup;
  const methods = Object.entries(groups).flatMap(([group, api]) => Object.keys(api).map((name) => `${group}.${name}`));
  const served = ROUTES.flatMap(({ operation, watch }) => (watch ? [operation, "runs.watch"] : [operation]));
  expect(served).toEqual(expect.arrayContaining(["me", ...methods]));
});

test("the OpenAPI document lists every route that is served", async () => {
  const { engine, operations } = await populated();
  const served = createApp(engine).routes.flatMap(({ method, path }) =>
    method === "ALL" ? [] : `${method} ${path.replace(/:(\w+)/g, "{$1}")}`,
  );
  const described = operations.map(({ method, pattern }) => `${method} ${pattern}`);
  expect(served.sort()).toEqual([...described, "GET /", "GET /console/{file}", "GET /openapi.json"].sort());
});

test("the OpenAPI document is valid, and every route answers as it says", async () => {
  const { document, walk, signUp } = await populated();
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");

  const { send } = await signUp("u1", ["admin", "manager"]);
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const faults = (described, value: unknown) => {
    const validate = ajv.compile({ ...described.content["application/json"].schema, components: document.components });
    return validate(value) ? [] : validate.errors;
  };
  for (const { name, described, path, init } of walk) {
    const response = await send(path, init);
    const answer = described.responses[response.status];
    expect([await outcomeOf(response.clone()), answer], name).toEqual(["ok", expect.anything()]);
    if (init.body) expect(faults(described.requestBody, JSON.parse(init.body)), name).toEqual([]);
    if (answer.content) expect(faults(answer, await response.json()), name).toEqual([]);
  }
});

test("no route answers without a credential, or with a wrong one, but those that say so", async () => {
  const { url, walk, operations, everything } = await populated();
  const before = await everything();
  for (const { name, path, init } of walk) {
    for (const headers of [{}, { authorization: "Bearer cs_wrong" }, { authorization: "Bearer a.b.c" }]) {
      expect(await problemOf(fetch(url + path, { ...init, headers })), name).toMatch(/^401 unauthenticated/);
    }
  }
  for (const { pattern, method, described } of operations) {
    const status = OPEN[described.operationId];
    if (status) expect((await fetch(url + pattern.replace("{name}", "shop"), { method })).status, pattern).toBe(status);
  }
  expect(await everything()).toEqual(before);
});

test("no route serves someone who holds every role but its own", async () => {
  const { walk, marks, signUp, everything } = await populated();
  const senders = new Map();
  for (const { name, roles } of walk) {
    const wrong = roles.includes("anyone") ? ["designer", "requester"] : ROLES.filter((role) => !roles.includes(role));
    senders.set(name, (await signUp(`not-for-${name}`, [...wrong, "finance"])).send);
  }
  const before = await everything();
  for (const { name, roles, path, init, streams } of walk) {
    const send = senders.get(name);
    const response = await send(path, init);
    if (roles.includes("anyone")) await expectNoMarks(response, marks, name);
    else expect(await outcomeOf(response), name).toMatch(/^403 (forbidden|not_eligible)/);
    if (streams) expect(await problemOf(send(path, AS_STREAM))).toMatch(/^403 /);
  }
  expect(await everything()).toEqual(before);
});

test.each(ROLES)("the role %s is enough for each route that names it", async (role) => {
  const { walk, signUp } = await populated();
  const { send } = await signUp("u1", [role]);
  for (const { name, path, init } of walk.filter(({ roles }) => roles.includes(role))) {
    expect(await outcomeOf(await send(path, init)), name).toBe("ok");
  }
});

test("no route shows or changes another tenant's things", async () => {
  const { walk, marks, signUp, everything } = await populated();
  const { send } = await signUp("u1", ["admin", "manager"], "south");
  const before = await everything();
  const ownBusiness =
    /^(me|catalog)$|\.(list|changes|analyze|validate|publish|signOut)$|^users\.create$|^workspace\.import$/;
  // These make a thing of that name in the caller's own tenant.
  const ownCopy = /^(profiles\.save|datasets\.save|providers\.save|workspace\.export|memory\.put|runs\.try)$/;

  for (const { name, path, init, streams } of walk) {
    const response = await send(path, init);
    if (ownBusiness.test(name)) await expectNoMarks(response, marks, name);
    else if (ownCopy.test(name)) expect(await outcomeOf(response), name).toBe("ok");
    // To this tenant the draft is new, so the revision that it names is out of date.
    else expect(await outcomeOf(response), name).toMatch(name === "drafts.save" ? /^409 stale_draft/ : /^404 /);
    if (streams) expect(await problemOf(send(path, AS_STREAM))).toMatch(/^404 /);
  }
  expect(await everything()).toEqual(before);
});

test("every route takes a session, and none that writes takes its cookie alone", async () => {
  const { url, walk, setup, signUp } = await populated();
  await signUp("u1", ["admin", "manager"]);
  const browser = openBrowser();
  await browser.followLink(url + (await setup.sessions.createLink({ user: "u1" })).path);
  // Signing out comes last, wherever its row is.
  const isLast = ({ name }) => Number(name === "sessions.signOut");
  for (const { name, path, init } of walk.toSorted((a, b) => isLast(a) - isLast(b))) {
    const send = (headers = {}) => browser.request(url + path, { ...init, headers });
    if (init.method !== "GET") expect(await problemOf(send()), name).toMatch(/^403 forbidden: .*Countersign-CSRF/);
    expect(await outcomeOf(await send({ "countersign-csrf": "1" })), name).toBe("ok");
  }
});
