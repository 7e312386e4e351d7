import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { delegatorsOf } from "../people/delegations.ts";
import type { UserRecord } from "../ports/records.ts";
import { voteOf } from "../step/eligibility.ts";
import { personsOf, standing } from "../step/votes.ts";
import type { NoticeCore } from "./notice-core.ts";

/** Whether a request is waiting for a person and in whose right, or else why it is not. */
export type Position =
  | { awaited: true; onBehalfOf?: string }
  | { awaited: false; because: "closed" | "overdue" | "decided" | "barred" | "not_eligible" };

/** This chooses whom to ask and what to offer them. The step has the last word on a decision. */
export async function positionOf(core: NoticeCore, request: ApprovalRequest, person: UserRecord): Promise<Position> {
  const { tenant, id: user, roles } = person;
  if (request.status !== "pending") return { awaited: false, because: "closed" };
  if (Date.parse(request.expiresAt ?? "") <= core.clock.now()) return { awaited: false, because: "overdue" };
  const counted = standing(request).flatMap(personsOf);
  if (counted.includes(user)) return { awaited: false, because: "decided" };
  if (request.barred.includes(user)) return { awaited: false, because: "barred" };
  const delegators = (await delegatorsOf(core, { tenant, user })).filter(
    (delegator) => !counted.includes(delegator.user) && !request.barred.includes(delegator.user),
  );
  try {
    return { awaited: true, onBehalfOf: voteOf(request, { user, roles, delegators }).onBehalfOf?.user };
  } catch (error) {
    if (error instanceof CountersignError) return { awaited: false, because: "not_eligible" };
    throw error;
  }
}
