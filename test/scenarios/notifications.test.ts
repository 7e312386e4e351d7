import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { deferred } from "../support/engine.ts";
import { chain } from "../support/graphs.ts";
import { sendJson } from "../support/http-peer.ts";
import { startMailServer } from "../support/mail-server.ts";
import { startReceiver } from "../support/notices.ts";
import { createKey, scratchFolder, startServer } from "../support/process.ts";
import { START, serveEngine } from "../support/server.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";

/** A server whose manager gets mail. Its port is not known before it listens, so `reach` puts that into a link. */
async function mailedServer(handle = undefined) {
  const mail = await startMailServer(handle);
  const server = await serveEngine({ channels: { mail: mail.channel }, publicUrl: "http://127.0.0.1/" });
  await server.setup.users.create({ id: "mia", roles: ["manager"], email: "mia@example.com" });
  return { ...server, mail, reach: (link) => server.url + new URL(link).pathname };
}

async function approveOnPage(url) {
  const [, digest] = /name="digest" value="(\w+)"/.exec(await (await fetch(url)).text());
  return (await fetch(url, { method: "POST", body: new URLSearchParams({ decision: "approve", digest }) })).text();
}

test("an approval sent from inside the webhook that announces it succeeds", async () => {
  const hook = await startReceiver(async ({ body }, response) => {
    const { type, data } = JSON.parse(body);
    if (type === "approval.requested") {
      await manager.api.approvals.decide(
        data.request.id,
        { decision: "approve", digest: data.request.digest },
        { wait: 30 },
      );
    }
    sendJson(response, {});
  });
  const { engine, setup, signUp } = await serveEngine({ channels: { hook: hook.channel } });
  const manager = await signUp("mia", ["manager"]);
  const runs = await Promise.all(Array.from({ length: 20 }, () => setup.runs.start(START)));
  await engine.settle();
  for (const { id } of runs) expect((await setup.runs.get(id)).outcome).toBe("paid");
  expect(hook.requests).toHaveLength(60);
});

test("an approval through the link of a mail that is still being delivered succeeds", async () => {
  const { engine, setup, reach } = await mailedServer(({ link }) => approveOnPage(reach(link)));
  const run = await setup.runs.start(START);
  await engine.settle();
  expect((await setup.runs.get(run.id)).outcome).toBe("paid");
});

test("a mail scanner's GET and HEAD decide nothing, and the link still works", async () => {
  const { engine, setup, mail, reach, pausedRun } = await mailedServer();
  const { run, request } = await pausedRun();
  await engine.settle();
  const url = reach(mail.mails[0].link);
  const { head } = await engine.verifyAudit();
  for (const method of ["HEAD", "GET", "GET", "HEAD"]) {
    for (const query of ["", `?decision=approve&digest=${request.digest}`]) {
      const response = await fetch(url + query, { method });
      expect([response.status, (await response.text()).includes("<form")]).toEqual([200, method === "GET"]);
    }
  }
  expect((await engine.verifyAudit()).head).toBe(head);

  expect(await approveOnPage(url)).toContain("This request was approved");
  expect((await setup.runs.get(run.id, { wait: 30 })).outcome).toBe("paid");
});

test("a completion webhook that SIGKILL cut off is delivered after the restart, with the same id", async () => {
  const [cutOff, delivered] = [deferred(), deferred()];
  const hook = await startReceiver((request, response) => {
    if (hook.requests.length === 1) return cutOff.resolve(request);
    sendJson(response, {});
    delivered.resolve(request);
  });
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.config.json"), JSON.stringify({ channels: { hook: hook.channel } }));
  const key = await createKey("root", "admin", { cwd });
  const doomed = await startServer([], { cwd });
  const api = createClient({ url: doomed.url, key });
  await api.graphs.publish(chain("instant", []));
  const run = await api.runs.start({ graph: "instant" });
  const first = await cutOff.promise;
  await doomed.stop("SIGKILL");

  const server = await startServer([], { cwd });
  const { body, headers } = await delivered.promise;
  const notice = { type: "run.completed", data: { run: { id: run.id } } };
  expect(new Webhook(WEBHOOK_SECRET).verify(body, headers)).toMatchObject(notice);
  expect([headers["webhook-id"], body]).toEqual([first.headers["webhook-id"], first.body]);
  expect((await server.stop()).code).toBe(0);
  expect(hook.requests).toHaveLength(2);
});
