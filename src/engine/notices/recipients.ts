import { setImmediate } from "node:timers/promises";
import type { ApprovalRequest, People } from "../../../schemas/approval.ts";
import type { Notice } from "../../../schemas/notification.ts";
import { peopleOf } from "../../nodes/stage.ts";
import { delegatesOf } from "../people/delegations.ts";
import { membersOf } from "../people/directory.ts";
import type { Recipient } from "../ports/channel.ts";
import { currentStage } from "../step/eligibility.ts";
import { asks } from "./derive.ts";
import type { NoticeCore } from "./notice-core.ts";
import { positionOf } from "./position.ts";

const MAX_PEOPLE = 1000;
const OPERATORS: People = { roles: ["operator", "admin"], users: [] };

/** A notice with its request as that is now. */
export type Current = Notice & { data: { request?: ApprovalRequest } };

/** Undefined if what the notice calls for has been overtaken. A later stage or an edit has a notice of its own. */
export async function refresh({ store, clock }: NoticeCore, notice: Notice): Promise<Current | undefined> {
  const { request: then, ...data } = notice.data;
  if (!then) return { ...notice, data };
  const request = (await store.getRequest(data.tenant, then.id))?.request;
  if (!request || (notice.type === "approval.flagged" && request.flag === null)) return undefined;
  const isOpen = request.status === "pending" && !(Date.parse(request.expiresAt ?? "") <= clock.now());
  if (asks(notice.type) && !(isOpen && request.stage === then.stage && request.digest === then.digest))
    return undefined;
  return { ...notice, data: { tenant: data.tenant, run: data.run, request } };
}

/** Everyone who is to get a personal message, and has an address. */
export async function recipientsOf(core: NoticeCore, notice: Current): Promise<Recipient[]> {
  const recipients: Recipient[] = [];
  for (const user of await candidatesOf(core, notice)) {
    const recipient = await recipientOf(core, notice, user);
    if (recipient) recipients.push(recipient);
    // A store may read synchronously, and runs must get their turn.
    await setImmediate();
  }
  return recipients;
}

/** Undefined if the notice is not, or is no longer, for this user. */
export async function recipientOf(
  core: NoticeCore,
  { type, data }: Current,
  id: string,
): Promise<Recipient | undefined> {
  const user = await core.store.getUser(data.tenant, id);
  if (!user?.email || user.disabled) return undefined;
  if (type === "approval.flagged" && !user.roles.some((role) => OPERATORS.roles.includes(role))) return undefined;
  if (!asks(type) || !data.request) return { user: id, email: user.email };
  const position = await positionOf(core, data.request, user);
  return position.awaited ? { user: id, email: user.email, onBehalfOf: position.onBehalfOf } : undefined;
}

async function candidatesOf(core: NoticeCore, { type, data: { tenant, run, request } }: Current): Promise<Set<string>> {
  const members = async (people: People): Promise<string[]> => {
    // Someone who is named needs no user record to have a delegate.
    if (people.users.length > 0) return people.users;
    const found = await membersOf(core.store, tenant, people, MAX_PEOPLE + 1);
    if (found.length > MAX_PEOPLE)
      core.logger.warn({ runId: run.id, roles: people.roles }, `only the first ${MAX_PEOPLE} people are notified`);
    return found.slice(0, MAX_PEOPLE);
  };
  if (type === "approval.flagged") return new Set(await members(OPERATORS));
  if (!asks(type) || !request) return new Set([run.requester]);
  const admitted = (await Promise.all(peopleOf(currentStage(request)).map(members))).flat();
  const delegates = await Promise.all(admitted.map((user) => delegatesOf(core, { tenant, user })));
  return new Set([...admitted, ...delegates.flat()]);
}
