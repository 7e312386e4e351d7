import { expect, test } from "vitest";
import { form, fromGithub, fromSlack, fromStripe, PROVIDER_SECRET } from "../support/providers.ts";
import { problemOf, serveEngine } from "../support/server.ts";

async function serveHook(config) {
  const input = { amount: "{{ double(body.amount) }}" };
  const app = await serveEngine({ webhooks: { in: { graph: "gated", secret: PROVIDER_SECRET, input, ...config } } });
  const send = (request) => fetch(`${app.url}/hooks/in`, request);
  const answer = async (request) => {
    const response = await send(request);
    const text = await response.text();
    return [response.status, text === "" ? text : JSON.parse(text)];
  };
  return { ...app, send, answer, runIds: async () => (await app.setup.runs.list()).items.map(({ id }) => id) };
}

test("GitHub: a ping and a filtered event start nothing, and a body starts one run under any delivery id", async () => {
  const { answer, runIds } = await serveHook({ scheme: "github", filter: "body.action == 'opened'" });
  const ping = await fromGithub({ zen: "Hi", hook_id: 1 }, { headers: { "x-github-event": "ping" } });
  expect(await answer(ping)).toEqual([200, { runId: null }]);
  expect(await answer(await fromGithub({ action: "closed" }))).toEqual([200, { runId: null }]);
  expect(await runIds()).toEqual([]);

  const opened = (id) => fromGithub({ action: "opened", amount: 5 }, { headers: { "x-github-delivery": id } });
  const answers = await Promise.all(["a", "a", "b"].map(async (id) => answer(await opened(id))));
  const [runId, ...others] = await runIds();
  expect(others).toEqual([]);
  expect(answers).toEqual(Array(3).fill([202, { runId }]));
});

test("Stripe: a retry gets the first run, and a delivery that has grown old is refused", async () => {
  const { answer, send, clock, runIds } = await serveHook({ scheme: "stripe" });
  const event = { id: "evt_1", amount: 5 };
  const first = await answer(fromStripe(event));
  expect(first).toEqual([202, { runId: (await runIds())[0] }]);
  clock.advance(301_000);
  expect(await problemOf(send(fromStripe(event)))).toMatch(/^401 invalid_signature/);
  expect(await answer(fromStripe(event, { at: clock.now() }))).toEqual(first);
});

test("Slack: every answer is 200, and that to a command or an interaction is empty", async () => {
  const { answer, runIds } = await serveHook({ scheme: "slack", filter: "has(body.amount)" });
  expect(await answer(fromSlack({ type: "url_verification", challenge: "c" }))).toEqual([200, { challenge: "c" }]);
  expect(await answer({ method: "POST", body: "ssl_check=1&token=t" })).toEqual([200, ""]);
  expect(await answer(fromSlack(form({ trigger_id: "0" })))).toEqual([200, ""]);
  expect(await runIds()).toEqual([]);

  expect(await answer(fromSlack({ event_id: "Ev1", amount: 5 }))).toEqual([200, { runId: (await runIds())[0] }]);
  for (const fields of [{ trigger_id: "1", amount: "5" }, { payload: '{"trigger_id":"2","amount":5}' }]) {
    expect(await answer(fromSlack(form(fields)))).toEqual([200, ""]);
    expect(await answer(fromSlack(form(fields)))).toEqual([200, ""]);
  }
  expect(await runIds()).toHaveLength(3);
});

test("a signal that finds no run is a conflict, which providers send again", async () => {
  const { send } = await serveHook({ scheme: "stripe", signal: "paid", key: "{{ body.order }}" });
  const request = fromStripe({ id: "evt_1", order: "A-1", amount: 5 });
  expect(await problemOf(send(request))).toMatch(/^409 no_open_run: .*"A-1"/);
});

test("a business key is given, shown and filtered on over HTTP", async () => {
  const { api } = await (await serveEngine()).signUp("olga", ["operator"]);
  const start = (key) => api.runs.start({ graph: "gated", input: { amount: 5 }, key });
  const [run] = [await start("A/1 & ü"), await start("A-2")];
  expect((await api.runs.list({ key: "A/1 & ü" })).items).toMatchObject([{ id: run.id, key: "A/1 & ü" }]);
  await expect(start("A-2")).rejects.toMatchObject({ status: 409, code: "key_in_use" });
});
