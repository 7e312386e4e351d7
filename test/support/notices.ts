import { Hono } from "hono";
import { createApp } from "../../src/index.ts";
import { startEngine } from "./engine.ts";
import { refundGraph, refundTool } from "./graphs.ts";
import { startPeer } from "./http-peer.ts";
import { startMailServer } from "./mail-server.ts";
import { WEBHOOK_SECRET } from "./webhook.ts";

export const ORDER = { orderId: "A1", amount: 250 };
export const PUBLIC_URL = "http://127.0.0.1/approvals";

/** A receiver of outgoing webhooks, and a config entry that points at it. */
export async function startReceiver(handle = undefined) {
  const peer = await startPeer(handle);
  const bodies = () => peer.requests.map(({ body }) => JSON.parse(body));
  return {
    ...peer,
    channel: {
      type: "webhook",
      url: `${peer.url}/in/secret-path-0123?token=secret-query`,
      secret: WEBHOOK_SECRET,
    } as const,
    bodies,
    types: () => bodies().map(({ type }) => type),
    ids: () => peer.requests.map(({ headers }) => headers["webhook-id"]),
  };
}

/** An engine with a refund tool and these channels. `logs` has all that it logs. */
export async function notifying(channels, config = {}) {
  const refund = refundTool({ input: undefined, approval: { roles: ["manager"], when: "false" } });
  const logs = [];
  const log = (fields, message) => void logs.push({ ...fields, message });
  const logger = { info: log, warn: log, error: (fields, message) => app.errors.push({ ...fields, message }) };
  const app = await startEngine({ tools: { refund: refund.tool }, channels, publicUrl: PUBLIC_URL, logger, ...config });
  return { ...app, logs, calls: refund.calls, failures: async () => (await app.admin.notifications.list()).items };
}

/** A refund by `rex` that waits at a gate, with mail on. Each user's address is `ID@example.com`. */
export async function mailing({ users = { mia: ["manager"] }, gate = {}, pay = {}, ...more } = {}) {
  const { input = ORDER, handle, channel = {}, config = {}, before = async () => {} } = more;
  const mail = await startMailServer(handle);
  const app = await notifying({ mail: { ...mail.channel, ...channel } }, config);
  for (const [id, roles] of Object.entries({ rex: ["requester"], ...users })) {
    await app.admin.users.create({ id, roles, email: `${id}@example.com` });
  }
  await app.admin.graphs.publish(refundGraph({ gate: gate.stages ? { role: undefined, ...gate } : gate, pay }));
  await before(app);
  const run = await app.settled(await app.as("rex", "requester").runs.start({ graph: "refund", input }));
  const [request] = await app.pending(run);
  const linkOf = (user) => mail.offered.findLast(({ to, link }) => link && to === `${user}@example.com`).link;
  return { app, mail, run, request, linkOf, ...browser(app.engine) };
}

/** Opens links and sends their forms, with the app mounted where `PUBLIC_URL` says. */
export function browser(engine) {
  const site = new Hono().route("/approvals", createApp(engine));
  const open = async (link, init = undefined) => {
    const response = await site.request(link, init);
    const html = await response.text();
    const hidden = html.matchAll(/<input type="hidden" name="(\w+)" value="([^"]*)">/g);
    const fields = Object.fromEntries([...hidden].map(([, name, value]) => [name, value]));
    const text = html
      .replace(/<style>.*<\/style>|<\/?(?:b|bdi|span|mark)\b[^>]*>/gs, "")
      .replace(/(<[^>]*>|\s)+/g, " ");
    const submit = async (form) => {
      const answer = await open(link, { method: "POST", body: new URLSearchParams({ ...fields, ...form }) });
      return answer.status === 303 ? open(new URL(answer.headers.get("location"), link).href) : answer;
    };
    return { status: response.status, headers: response.headers, html, text, hasForm: html.includes("<form"), submit };
  };
  return { open };
}

/** Two channels whose receiver is gone for good, so that a failed run leaves two failed notifications. */
export async function refusingChannels() {
  const { channel } = await startReceiver((_request, response) => response.writeHead(410).end());
  const refusing = { ...channel, events: ["run.failed"] };
  return { first: refusing, second: refusing };
}
