import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { ROUTES } from "../../src/server/routes/index.ts";
import { chain, node } from "../support/graphs.ts";
import { GATED, problemOf, START, serveEngine } from "../support/server.ts";

/** A tenant with one of everything, and a request that succeeds for each operation, in an order that works. */
async function populated() {
  let calls = 0;
  const server = await serveEngine({ pay: () => (calls++ === 0 ? Promise.reject(new Error("declined")) : {}) });
  const { setup, signUp, pausedRun } = server;
  const failed = await pausedRun();
  await failed.approve();
  await server.engine.settle();
  const { run, request } = await pausedRun();
  await setup.graphs.publish(chain("north-wait", [], node("hold", "wait", { signal: "go" })));
  const waiting = await setup.runs.start({ graph: "north-wait" });
  const held = await setup.runs.start({ ...START, pauseBefore: ["review"] });
  const { keyId } = await signUp("north-user", []);
  const delegation = await setup.delegations.create({ to: "north-user", end: "2030-02-01T00:00:00Z" });
  const other = (await pausedRun()).request;
  await setup.drafts.save("north-draft", { graph: GATED });

  const requests: Record<string, { id?: string; body?: unknown }> = {
    me: {},
    "graphs.list": {},
    "graphs.get": { id: "gated" },
    "graphs.versions": { id: "gated" },
    "graphs.getVersion": { id: "gated" },
    "graphs.validate": { body: GATED },
    "graphs.publish": { body: { ...GATED, id: "second" } },
    "drafts.list": {},
    "drafts.get": { id: "north-draft" },
    "drafts.save": { id: "north-draft", body: { graph: {}, revision: 1 } },
    "drafts.delete": { id: "north-draft" },
    "approvals.list": {},
    "approvals.get": { id: request.id },
    "approvals.claim": { id: request.id },
    "approvals.release": { id: request.id },
    "approvals.reassign": { id: (await pausedRun()).request.id, body: { users: ["m2"] } },
    "approvals.decideMany": { body: { decisions: [{ id: other.id, digest: other.digest, decision: "reject" }] } },
    "delegations.create": { body: { to: "u2", end: "2030-02-01T00:00:00Z" } },
    "delegations.list": {},
    "delegations.revoke": { id: delegation.id },
    "approvals.decide": { id: request.id, body: { decision: "reject" } },
    "runs.start": { body: START },
    "runs.list": {},
    "runs.get": { id: run.id },
    "runs.snapshot": { id: run.id },
    "runs.events": { id: run.id },
    "runs.retry": { id: failed.run.id, body: {} },
    "runs.signal": { id: waiting.id, body: { from: "test" } },
    "runs.continue": { id: held.id, body: { nodeId: "review" } },
    "runs.cancel": { id: (await pausedRun()).run.id },
    "users.list": {},
    "users.create": { body: { id: "new-user", roles: [] } },
    "users.get": { id: "north-user" },
    "users.update": { id: "north-user", body: { roles: ["auditor"] } },
    "keys.list": {},
    "keys.create": { body: { user: "north-user" } },
    "keys.revoke": { id: keyId },
  };
  expect(Object.keys(requests).sort()).toEqual(ROUTES.map(({ operation }) => operation).sort());
  const walk = Object.entries(requests).flatMap(([name, { id = "", body }]) =>
    ROUTES.filter(({ operation }) => operation === name).map((route) => ({
      route,
      path: route.path.replace("{id}", id).replace("{n}", "1").replace("{name}", "go"),
      init: { method: route.method, body: JSON.stringify(body) },
    })),
  );
  return { ...server, walk, marks: ["gated", "north-", run.id, request.id, keyId] };
}

test("every method of the API has a route", async () => {
  const { me, ...groups } = (await serveEngine()).setup;
  const methods = Object.entries(groups).flatMap(([group, api]) => Object.keys(api).map((name) => `${group}.${name}`));
  const served = ROUTES.flatMap(({ operation, watch }) => (watch ? [operation, "runs.watch"] : [operation]));
  expect(served).toEqual(expect.arrayContaining(["me", ...methods]));
});

test("the OpenAPI document is valid, and every route answers as it says", async () => {
  const { url, walk, signUp } = await populated();
  const document = await (await fetch(`${url}/openapi.json`)).json();
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");

  const { send } = await signUp("u1", ["admin", "manager"]);
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const faults = (described, value: unknown) => {
    const validate = ajv.compile({ ...described.content["application/json"].schema, components: document.components });
    return validate(value) ? [] : validate.errors;
  };
  for (const { route, path, init } of walk) {
    const { requestBody, responses } = document.paths[route.path][route.method.toLowerCase()];
    const response = await send(path, init);
    expect(Object.keys(responses), route.operation).toContain(String(response.status));
    if (init.body) expect(faults(requestBody, JSON.parse(init.body)), route.operation).toEqual([]);
    if (route.result) expect(faults(responses[response.status], await response.json()), route.operation).toEqual([]);
  }
});

test("no route answers without a key", async () => {
  const { url, walk } = await populated();
  for (const { path, init } of walk) expect(await problemOf(fetch(url + path, init)), path).toMatch(/^401 /);
});

test("no route shows or changes another tenant's things", async () => {
  const { walk, marks, signUp, setup } = await populated();
  const { send } = await signUp("u1", ["admin", "manager"], "south");
  const everything = () =>
    Promise.all(
      ["graphs", "drafts", "runs", "approvals", "delegations", "users", "keys"].map((group) => setup[group].list()),
    );
  const before = await everything();
  const ownBusiness = /^me$|\.(list|validate|publish)$|^(users|delegations)\.create$/;

  for (const { route, path, init } of walk) {
    const response = await send(path, init);
    if (ownBusiness.test(route.operation)) {
      const text = await response.text();
      expect([response.ok, marks.filter((mark) => text.includes(mark))], path).toEqual([true, []]);
    } else if (route.operation === "approvals.decideMany") {
      expect((await response.json()).results).toMatchObject([{ ok: false, status: 404 }]);
    } else {
      // To this tenant the draft is new, so the revision that it names is out of date.
      expect(await problemOf(response), path).toMatch(route.operation === "drafts.save" ? /^409 stale_draft/ : /^404 /);
    }
    if (route.watch) expect(await problemOf(send(path, { headers: { accept: "text/event-stream" } }))).toMatch(/^404 /);
  }
  expect(await everything()).toEqual(before);
});
