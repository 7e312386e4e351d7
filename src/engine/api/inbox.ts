import { setTimeout as sleep } from "node:timers/promises";
import { type Api, MAX_WAIT_SECONDS } from "../../../schemas/api.ts";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { type InboxQuery, inboxChangesQuerySchema, inboxQuerySchema } from "../../../schemas/inbox.ts";
import type { Page } from "../../../schemas/page.ts";
import { foldName } from "../../../schemas/principal.ts";
import { audienceNames, demand, ownName } from "../actor.ts";
import { digestOf } from "../digest.ts";
import { doneQueue, PENDING, waitingQueue } from "../inbox/filing.ts";
import { delegatorsOf } from "../people/delegations.ts";
import type { InboxFilter } from "../ports/store.ts";
import { accept, acceptOptions, type Door, paged } from "./door.ts";
import { requestsVisibleTo } from "./runs.ts";

/** How often a held answer looks for a commit, of this process or another. */
const POLL_MS = 200;
/** A held answer rests this many times as long as its last read took, so open inboxes cannot crowd out the work. */
const REST_FACTOR = 20;
const MAX_REST_MS = 5000;
const MAX_WORDS = 10;

export function inboxApi(door: Door): Api["inbox"] {
  const { store, hub, actor } = door;
  return {
    list: async (query = {}) => listInbox(door, accept(door, inboxQuerySchema, query, "query")),

    // The version is a digest of the caller's own view, so neither it nor the moment of the answer depends on anything else.
    async changes(query = {}, options = undefined) {
      const { seen, requestId, ...listed } = accept(door, inboxChangesQuerySchema, query, "query");
      const { wait = 0, signal } = acceptOptions(options);
      const deadline = performance.now() + Math.min(wait, MAX_WAIT_SECONDS) * 1000;
      const isOver = (): boolean => !!signal?.aborted || hub.closed || performance.now() >= deadline;
      for (;;) {
        const startedAt = performance.now();
        const head = await store.lastSeal();
        const open = requestId === undefined ? undefined : await store.getRequest(actor.tenant, requestId);
        const shown = open && (await requestsVisibleTo(door))(open) ? open.request : null;
        const version = digestOf([await listInbox(door, listed), shown]);
        const now = performance.now();
        const restsUntil = now + Math.min((now - startedAt) * REST_FACTOR, MAX_REST_MS);
        do {
          if (version !== seen || isOver()) return { version };
          await sleep(POLL_MS);
        } while (isOver() || performance.now() < restsUntil || (await store.lastSeal()) === head);
      }
    },
  };
}

async function listInbox(
  door: Door,
  { box = "todo", search = "", ...page }: InboxQuery,
): Promise<Page<ApprovalRequest>> {
  const { store, actor } = door;
  const queues = await queuesOf(door, box);
  const words = foldName(search).split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  const { items, next } = await paged(
    page,
    (slice) => store.listInbox(actor.tenant, { ...slice, queues, words }),
    ({ rank }) => rank,
    ({ requestId }) => requestId,
  );
  const records = await Promise.all(items.map((id) => store.getRequest(actor.tenant, id)));
  // A queue only finds requests. Whether one may be read is judged as it is everywhere else.
  const isVisible = await requestsVisibleTo(door);
  return { items: records.flatMap((record) => (record && isVisible(record) ? record.request : [])), next };
}

async function queuesOf(door: Door, box: NonNullable<InboxQuery["box"]>): Promise<InboxFilter["queues"]> {
  const { actor } = door;
  if (box === "all") {
    demand(actor, "list everyone's requests", "operator", "auditor");
    return [{ name: PENDING, readers: [] }];
  }
  if (box === "done")
    return [ownName(actor.user), ...audienceNames(actor)].map((name) => ({ name: doneQueue(name), readers: [] }));
  const addressed = [actor, ...(await delegatorsOf(door, actor))].flatMap((person) => {
    const byRole = audienceNames({ ...person, user: "" });
    return audienceNames(person)
      .filter((name) => box === "todo" || byRole.includes(name) === (box === "roles"))
      .map((name) => ({ name: waitingQueue(name), readers: [actor.user, person.user] }));
  });
  return box === "roles"
    ? addressed
    : [...addressed, { name: waitingQueue(ownName(actor.user)), readers: [actor.user] }];
}
