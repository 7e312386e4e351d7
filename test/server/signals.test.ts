import { expect, test } from "vitest";
import { chain, node } from "../support/graphs.ts";
import { problemOf, serveEngine } from "../support/server.ts";

test("a signal's body is its payload, whatever JSON it is, and no body is an empty object", async () => {
  const { setup, signUp } = await serveEngine();
  const { send, api } = await signUp("u1", ["operator"]);
  await setup.graphs.publish(chain("waits", [], node("hold", "wait", { signal: "go" })));
  const payloadOf = async (deliver: (id: string) => Promise<unknown>) => {
    const { id } = await setup.runs.start({ graph: "waits" });
    await deliver(id);
    return (await setup.runs.events(id)).items.find(({ event }) => event === "signal_received")?.payload;
  };

  for (const payload of [null, false, 0, "", [1], { payload: 1 }]) {
    expect(await payloadOf((id) => api.runs.signal(id, "go", payload))).toEqual(payload);
  }
  expect(await payloadOf((id) => api.runs.signal(id, "go"))).toEqual({});
  const broken = async (id: string) =>
    expect(await problemOf(send(`/v1/runs/${id}/signals/go`, { method: "POST", body: "{" }))).toMatch(/^400 /);
  expect(await payloadOf(broken)).toBeUndefined();
});
