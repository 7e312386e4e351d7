import { CountersignError } from "../../../schemas/errors.ts";
import { jsonValue } from "../../../schemas/json.ts";
import { startRunSchema } from "../../../schemas/run.ts";
import { typedInput } from "../../graph/read/form.ts";
import { type Actor, actorOf } from "../actor.ts";
import { accept, type Door } from "../api/door.ts";
import { addressOf, startRun } from "../api/runs.ts";
import { digestOf } from "../digest.ts";
import type { Intent, Webhook, WebhookEvent } from "../ports/triggers.ts";
import { holderOf } from "../runs/business-key.ts";
import type { Once } from "../runs/executor.ts";
import { matchRequester } from "./requester.ts";

/** Acts on a verified event, once. Gives the run that it started or signalled, or null if the filter left it out. */
export async function receiveEvent(
  doorOf: (actor: Actor) => Door,
  name: string,
  webhook: Webhook,
  event: WebhookEvent,
): Promise<string | null> {
  const credential = `webhook:${name}`;
  const door = doorOf(actorOf({ user: credential, tenant: webhook.tenant, credential }));
  // A provider may change a body between attempts, so only the id says what is a repeat.
  const once = { key: digestOf(["webhook", name, event.id]), fingerprint: "" };
  const earlierRun = async (): Promise<string | undefined> =>
    (await door.store.getReceipt(webhook.tenant, once.key))?.runId;

  // A redelivery gets its first answer, whatever has become of the mapping, the requester or the key since.
  const earlier = await earlierRun();
  if (earlier) return earlier;
  const intent = event.intent();
  if (!intent) return null;
  if (intent.type === "start") {
    const record = event.isForm ? await door.programs.version(webhook.tenant, webhook.graph) : undefined;
    const input = record ? typedInput(intent.input, record.graph.stateSchema) : intent.input;
    return start(door, webhook, { ...intent, input }, once);
  }
  // If there is no run, a twin of this delivery may have ended it just now.
  const signalled = (await signal(door, webhook, intent, once)) ?? (await earlierRun());
  if (signalled) return signalled;
  throw new CountersignError(
    "no_open_run",
    `No run of "${webhook.graph}" with the key "${intent.key}" is under way. Send this again once one has started.`,
  );
}

async function start(door: Door, webhook: Webhook, intent: Intent & { type: "start" }, once: Once): Promise<string> {
  const { input, key, requester } = intent;
  const request = accept(door, startRunSchema, { graph: webhook.graph, input, key }, "delivery");
  // The person gets the run and none of their roles. The credential stays that of the webhook, which vouches for them.
  const user = requester === undefined ? door.actor.user : await matchRequester(door.store, webhook, requester);
  return (await startRun({ ...door, actor: { ...door.actor, user } }, request, once)).record.id;
}

async function signal(
  door: Door,
  { tenant, graph: graphId }: Webhook,
  { name, key, payload }: Intent & { type: "signal" },
  once: Once,
): Promise<string | undefined> {
  const holder = await holderOf(door.store, { tenant, graphId, key });
  if (!holder) return undefined;
  const command = {
    type: "signal",
    by: door.actor,
    name,
    payload: accept(door, jsonValue, payload, "payload"),
  } as const;
  return (await door.executor.submit(addressOf(holder), command, once)).run.record.id;
}
