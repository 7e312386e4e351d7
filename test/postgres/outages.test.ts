import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { SECOND } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const PATIENTLY = { timeout: 30_000 };

/** A way to the database that can fail. */
async function startCable(db: string) {
  const target = new URL(db);
  const sockets = new Set();
  const cable = { isCut: false, losesNextCommit: false };
  const server = createServer((client) => {
    if (cable.isCut) return void client.destroy();
    const database = connect(Number(target.port), target.hostname);
    let isAnswerLost = false;
    for (const [socket, other] of [
      [client, database],
      [database, client],
    ]) {
      sockets.add(socket.setNoDelay());
      socket.on("error", () => {}).on("close", () => other.destroy());
    }
    client.on("data", (bytes) => {
      if (cable.losesNextCommit && bytes.includes("COMMIT\0")) [cable.losesNextCommit, isAnswerLost] = [false, true];
      database.write(bytes);
    });
    database.on("data", (bytes) => (isAnswerLost ? client.destroy() : client.write(bytes)));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return Object.assign(cable, {
    url: db.replace(`:${target.port}/`, `:${server.address().port}/`),
    cut() {
      cable.isCut = true;
      for (const socket of sockets) socket.destroy();
    },
  });
}

/** `direct` works nothing, and `cabled` makes the calls that its own commands lead to. */
async function overCable(run) {
  const direct = await startEngine({ worker: "none", tools: { refund: refundTool({ run }).tool } });
  const cable = await startCable(direct.db);
  return { direct, cable, cabled: await direct.open({ db: cable.url, worker: "own" }) };
}

test("a start whose commit got no answer is refused, and counts once when it is repeated", async () => {
  const { direct, cable, cabled } = await overCable(async () => ({}));
  await direct.admin.graphs.publish(refundGraph());
  const start = () => cabled.admin.runs.start({ graph: "refund", input: ORDER }, { idempotencyKey: "A1" });
  cable.losesNextCommit = true;
  expect((await refusal(start())).code).toBe("unavailable");
  const { items } = await direct.admin.runs.list();
  expect(items).toMatchObject([{ id: (await start()).id }]);
});

test("an approval whose commit got no answer makes no call, and leaves it to an operator", async () => {
  const calls = [];
  const { direct, cable, cabled } = await overCable(async (args) => void calls.push(args));
  const run = await direct.run(refundGraph(), ORDER);
  cable.losesNextCommit = true;
  expect((await refusal(cabled.decide(run, cabled.manager))).code).toBe("unavailable");
  direct.clock.advance(10 * SECOND);
  expect(await (await direct.open({ worker: "all" })).settled(run)).toMatchObject({ unresolved: true });
  expect(calls).toEqual([]);
});

test("a result whose commit got no answer counts once", async () => {
  const call = hangingCall();
  const { direct, cable, cabled } = await overCable(call.run);
  const run = await direct.run(refundGraph(), ORDER);
  await cabled.manager.approvals.decide((await direct.pending(run))[0].id, { decision: "approve" });
  cable.losesNextCommit = true;
  call.answer({});
  await expect.poll(() => direct.errors, PATIENTLY).toHaveLength(1);
  direct.errors.length = 0;
  await cabled.pass(SECOND);
  expect((await direct.settled(run)).outcome).toBe("paid");
  expect(await direct.events(run, "tool_completed")).toHaveLength(1);
  expect(await direct.engine.verifyAudit()).toMatchObject({ ok: true });
});

test("after an outage longer than a lease, a worker that is back first does not give up another's call", async () => {
  const call = hangingCall();
  const { direct, cable, cabled } = await overCable(call.run);
  const rival = await direct.open({ db: cable.url, worker: "all" });
  const run = await direct.run(refundGraph(), ORDER);
  await cabled.manager.approvals.decide((await direct.pending(run))[0].id, { decision: "approve" });
  cable.cut();
  direct.clock.advance(30 * SECOND);
  call.answer({});
  await expect
    .poll(() => direct.errors.map(({ message }) => message), PATIENTLY)
    .toContain("could not record the result of a call");
  await refusal(rival.engine.settle());

  cable.isCut = false;
  const rivalsRound = rival.engine.settle();
  // This ends early only if the rival fails the run. The holder then tries again.
  await direct.admin.runs.get(run.id, { wait: 0.5 });
  direct.clock.advance(SECOND);
  await rivalsRound;
  expect((await cabled.settled(run)).outcome).toBe("paid");
  direct.errors.length = 0;
});
