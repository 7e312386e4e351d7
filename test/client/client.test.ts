import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { createApp } from "../../src/server/app.ts";
import { hangingCall } from "../support/engine.ts";
import { START, serveEngine } from "../support/server.ts";

/** For clients whose `fetch` never touches the network. */
const url = "http://127.0.0.1";

test("watch gives each event once, however its connections break", async () => {
  const { engine, setup, signUp, pausedRun } = await serveEngine();
  const { key } = await signUp("u1", ["auditor"]);
  const { run, approve } = await pausedRun();
  const stopping = new AbortController();
  const [stopped, restarted] = [createApp(engine, { stopping: stopping.signal }), createApp(engine)];
  /** Passes on a byte at a time, and breaks in the middle of an event. */
  const cutShort = async (response: Response) => {
    const bytes = [...(await response.text()).slice(0, -40)].map((character) => Buffer.from(character));
    const pull = (body) => (bytes.length > 0 ? body.enqueue(bytes.shift()) : body.error(new Error("reset")));
    return new Response(new ReadableStream({ pull }));
  };
  const connections = [
    (target, init) => stopped.request(target, init),
    () => Promise.reject(new TypeError("fetch failed")),
    () => new Response("Bad gateway", { status: 502 }),
    async (target, init) => cutShort(await restarted.request(target, init)),
  ];
  const fetch = (target, init) =>
    ((target.endsWith("/events") && connections.shift()) || restarted.request)(target, init);

  const seen = [];
  for await (const event of await createClient({ url, key, fetch }).runs.watch(run.id)) {
    seen.push(event);
    if (event.event !== "approval_requested") continue;
    stopping.abort();
    await approve();
  }
  expect(connections).toEqual([]);
  expect(seen).toEqual((await setup.runs.events(run.id)).items);
});

test("watch ends after the last event or on abort, and is refused once its key is revoked", async () => {
  const { setup, signUp, pausedRun } = await serveEngine();
  const { api, keyId } = await signUp("u1", ["auditor"]);
  const { run, approve } = await pausedRun();
  const names = async (options, onEvent = async (_name: string): Promise<unknown> => undefined, id = run.id) => {
    const seen = [];
    for await (const { event } of await api.runs.watch(id, options)) {
      seen.push(event);
      await onEvent(event);
    }
    return seen;
  };

  const leaving = new AbortController();
  expect(await names({ signal: leaving.signal }, async () => leaving.abort())).toEqual(["run_started"]);
  const cancelled = await setup.runs.cancel((await pausedRun()).run.id);
  const { length } = await names({}, undefined, cancelled.id);
  expect(await names({ after: length }, undefined, cancelled.id)).toEqual([]);
  const revoking = names({}, async (name) => name === "approval_requested" && setup.keys.revoke(keyId).then(approve));
  await expect(revoking).rejects.toMatchObject({ code: "unauthenticated" });
});

test("aborting a wait gives the command's answer, as in the library", async () => {
  const leaving = new AbortController();
  const call = hangingCall();
  call.started.then(() => leaving.abort());
  const { signUp, pausedRun } = await serveEngine({ pay: call.run });
  const { api } = await signUp("m1", ["manager", "requester"]);
  const { run, request } = await pausedRun();
  const options = { wait: 200, signal: leaving.signal };

  expect(await api.approvals.decide(request.id, { decision: "approve" }, options)).toMatchObject({
    status: "approved",
  });
  expect(await api.runs.get(run.id, options)).toMatchObject({ status: "running" });
  expect(await api.runs.start(START, options)).toMatchObject({ status: "paused" });
  call.answer({});
});

test("what HTTP would alter is refused before it is sent", async () => {
  const fetch = () => expect.unreachable();
  const { runs } = createClient({ url, key: "k", fetch });
  for (const amount of [Number.NaN, 1n, new Map()]) {
    await expect(runs.start({ graph: "g", input: { amount } })).rejects.toMatchObject({ code: "invalid_request" });
  }
  for (const id of ["", ".", ".."]) await expect(runs.get(id)).rejects.toMatchObject({ code: "not_found" });
  const refusal = await createClient({ url, key: "se\ncret", fetch })
    .me()
    .catch((error) => error);
  expect(refusal).toMatchObject({ code: "unauthenticated", message: expect.not.stringContaining("cret") });
});

test.each([200, 404, 502])("an answer with status %i from something else is unavailable", async (status) => {
  const api = createClient({ url, key: "k", fetch: () => new Response("<html>", { status }) });
  await expect(api.me()).rejects.toMatchObject({ code: "unavailable", message: expect.stringContaining(url) });
});

test("the client loads no package, so it is small in a browser", () => {
  const packagesOf = (file: URL): string[] =>
    [...readFileSync(file, "utf8").matchAll(/^(?:import|export) (?!type)[^;]*? from "(.*)";/gm)].flatMap(([, name]) =>
      name.startsWith(".") ? packagesOf(new URL(name, file)) : [name],
    );
  expect(packagesOf(new URL("../../src/client/index.ts", import.meta.url))).toEqual([]);
});
