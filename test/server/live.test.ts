import { expect, test } from "vitest";
import { createApp } from "../../src/server/app.ts";
import { KEEP_ALIVE_MS } from "../../src/server/event-stream.ts";
import { hangingCall } from "../support/engine.ts";
import { problemOf, serveEngine } from "../support/server.ts";

const accept = "text/event-stream";

/** Reads a stream as far as a text, or to its end. */
function reading(response: Response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  return async (until?: string) => {
    const from = text.length;
    while (reader && !(until && text.includes(until, from))) {
      const { done, value } = await reader.read();
      if (done) break;
      text += value;
    }
    return text;
  };
}

const ids = (text: string) => [...text.matchAll(/^id: (.*)$/gm)].map(([, id]) => Number(id));

test("a stream gives stored events, then live ones, and ends with the run", async () => {
  const { signUp, pausedRun, setup } = await serveEngine();
  const { send } = await signUp("u1", ["auditor"]);
  const { run, approve } = await pausedRun();
  const read = reading(await send(`/v1/runs/${run.id}/events`, { headers: { accept } }));
  await read("approval_requested");
  await approve();
  const text = await read();

  const { items } = await setup.runs.events(run.id);
  expect([...text.matchAll(/^data: (.*)$/gm)].map(([, data]) => JSON.parse(data))).toEqual(items);
  expect(ids(text)).toEqual(items.map(({ seq }) => seq));
  const resumed = await send(`/v1/runs/${run.id}/events`, { headers: { accept, "last-event-id": "3" } });
  expect(ids(await resumed.text())).toEqual(ids(text).slice(3));
});

test("a refusal comes as a problem before any stream", async () => {
  const { signUp, pausedRun } = await serveEngine();
  const { send } = await signUp("u1", ["auditor"]);
  const path = `/v1/runs/${(await pausedRun()).run.id}/events`;
  expect(await problemOf(send("/v1/runs/nope/events", { headers: { accept } }))).toMatch(/^404 not_found/);
  expect(await problemOf(send(path, { headers: { accept, "last-event-id": "x" } }))).toMatch(/^422 .*Last-Event-ID/);
});

test("an idle stream is kept alive, until its key is revoked", async () => {
  const { signUp, pausedRun, setup, clock } = await serveEngine();
  const { send, keyId } = await signUp("u1", ["auditor"]);
  const read = reading(await send(`/v1/runs/${(await pausedRun()).run.id}/events`, { headers: { accept } }));
  await read("approval_requested");
  clock.advance(KEEP_ALIVE_MS);
  expect(await read(": keep-alive")).toMatch(/approval_requested.*: keep-alive\n\n$/s);

  await setup.keys.revoke(keyId);
  clock.advance(KEEP_ALIVE_MS);
  expect(await read()).not.toContain("run_completed");
});

test.each(["key", "role"])("nothing more is sent once the %s is taken away", async (what) => {
  const { signUp, pausedRun, setup } = await serveEngine();
  const { send, keyId } = await signUp("u1", ["auditor"]);
  const { run, approve } = await pausedRun();
  const read = reading(await send(`/v1/runs/${run.id}/events`, { headers: { accept } }));
  await read("approval_requested");

  await (what === "key" ? setup.keys.revoke(keyId) : setup.users.update("u1", { roles: [] }));
  await approve();
  expect(await read()).not.toContain("approval_granted");
});

test("a wait holds the answer while the run is running, and ends when the client leaves", async () => {
  const call = hangingCall();
  const { engine, signUp, pausedRun } = await serveEngine({ pay: call.run });
  const { key, api } = await signUp("u1", ["auditor"]);
  const { run, approve } = await pausedRun();
  await approve();
  const patient = api.runs.get(run.id, { wait: 300 });

  const leaving = new AbortController();
  const init = { headers: { authorization: `Bearer ${key}` }, signal: leaving.signal };
  const abandoned = createApp(engine).request(`/v1/runs/${run.id}?wait=300`, init);
  expect(await api.runs.get(run.id)).toMatchObject({ status: "running" });
  leaving.abort();
  expect(await (await abandoned).json()).toMatchObject({ status: "running" });

  call.answer({});
  expect(await patient).toMatchObject({ status: "completed" });
});
