import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { CountersignError } from "../../../schemas/errors.ts";
import type { OpenedLink } from "../../engine/notices/open-link.ts";
import { personsOf, standing } from "../../engine/step/votes.ts";
import { formatTime, VERDICT_WORDS } from "../../notify/wording.ts";

export interface Banner {
  tone: "good" | "bad" | "note";
  text: string;
}

const ENDINGS: Record<Exclude<ApprovalRequest["status"], "pending">, [Banner["tone"], string]> = {
  approved: ["good", "was approved"],
  rejected: ["bad", "was rejected"],
  responded: ["note", "was sent back"],
  expired: ["note", "expired"],
  withdrawn: ["note", "was withdrawn"],
};

/** Why the link's owner has nothing to decide. Undefined if they have. */
export function standstill({ request, position, principal: { user } }: OpenedLink): Banner | undefined {
  const note = (text: string): Banner => ({ tone: "note", text });
  if (request.status !== "pending") {
    const [tone, ending] = ENDINGS[request.status];
    return { tone, text: `This request ${ending} on ${formatTime(request.closedAt ?? "")}.` };
  }
  if (position.awaited) {
    const isFree = [null, user, position.onBehalfOf].includes(request.claimedBy);
    return isFree
      ? undefined
      : note(`${request.claimedBy} has claimed this request, so only they or their delegate can decide it.`);
  }
  if (position.because === "overdue") return note("The time to decide this request has run out.");
  if (position.because === "barred") return note("Someone other than you must approve this request.");
  if (position.because === "below_floor") return note("The tool's policy does not let you approve this as a delegate.");
  const own = standing(request).find((decision) => personsOf(decision).includes(user));
  if (!own) return note("This request is waiting for other people.");
  const verdict = VERDICT_WORDS[own.decision].toLowerCase();
  const done = own.user === user ? `You have ${verdict} this` : `${own.user} has ${verdict} this on your behalf`;
  return { tone: own.decision === "approve" ? "good" : "note", text: `${done}. It is waiting for other people.` };
}

/** What to say of a decision that was refused. Undefined for a second tap on the same button, which is no news. */
export function refusalBanner(error: CountersignError, link: OpenedLink, decision: unknown): Banner | undefined {
  const own = standing(link.request).find(({ user }) => user === link.principal.user);
  if (error.code === "already_decided" && own && own.decision === decision) return undefined;
  const stale = "The request has changed since you opened it. These are the new values: check them, and decide again.";
  const why = standstill(link) ? "" : ` ${error.code === "stale_request" ? stale : error.message}`;
  return { tone: "bad", text: `Your decision was not recorded.${why}` };
}
