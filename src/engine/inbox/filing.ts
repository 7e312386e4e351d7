import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { isObject, type Json } from "../../../schemas/json.ts";
import { foldName } from "../../../schemas/principal.ts";
import { addressedNames, ownName } from "../actor.ts";
import type { Filing, RequestRecord } from "../ports/records.ts";
import { personsOf, standing } from "../step/votes.ts";

/** Each place in the inbox holds this much again, so it is kept short. */
const MAX_SEARCHED_CHARACTERS = 600;
const END_OF_TIME_MS = 8.64e15;

/** The queue of every pending request. */
export const PENDING = "pending";
export const waitingQueue = (audienceName: string): string => `waiting ${audienceName}`;
export const doneQueue = (audienceName: string): string => `done ${audienceName}`;

/** Where a request stands in people's inboxes. Pending ones go by deadline and then by age; the others, latest first. */
export function filingOf({ tenant, request }: RequestRecord): Filing {
  const { id, stages, stage, decisions, claimedBy, barred, expiresAt, closedAt } = request;
  const addressed = stages.slice(stage, stage + 1).flatMap(addressedNames);
  const voters = decisions.flatMap(personsOf).map(ownName);
  const doneAt = Date.parse(closedAt ?? decisions.at(-1)?.at ?? request.createdAt);
  const at = (rankMs: number, queues: string[]): Filing["places"] =>
    [...new Set(queues)].map((queue) => ({ queue, rank: `${String(rankMs).padStart(16, "0")} ${id}` }));
  const filing = { tenant, requestId: id, text: searchedText(request) };
  // A trial asks nobody. Its owner answers from the run.
  if (request.trial) return { ...filing, places: [], except: [] };
  if (closedAt !== null) {
    return { ...filing, places: at(END_OF_TIME_MS - doneAt, [...voters, ...addressed].map(doneQueue)), except: [] };
  }
  const waiting = [...addressed, ...(claimedBy === null ? [] : [ownName(claimedBy)])].map(waitingQueue);
  const counted = standing(request).flatMap(personsOf);
  return {
    ...filing,
    places: [
      ...at(expiresAt === null ? END_OF_TIME_MS : Date.parse(expiresAt), [PENDING, ...waiting]),
      ...at(END_OF_TIME_MS - doneAt, counted.map(ownName).map(doneQueue)),
    ],
    except: [...barred, ...counted],
  };
}

function searchedText({ id, runId, title, requester, graphId, calls, description }: ApprovalRequest): string {
  const words = [id, runId, requester, graphId, title];
  const add = (value: Json): void => {
    if (words.length > MAX_SEARCHED_CHARACTERS / 2) return;
    if (isObject(value) || Array.isArray(value)) for (const item of Object.values(value)) add(item);
    else if (value !== null) words.push(String(value).slice(0, MAX_SEARCHED_CHARACTERS));
  };
  add([...calls.map(({ tool, args }) => [tool, args]), description]);
  return foldName(words.join(" ").slice(0, MAX_SEARCHED_CHARACTERS));
}
