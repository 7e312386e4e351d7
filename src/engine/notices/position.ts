import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { admits } from "../../nodes/stage.ts";
import { delegatorsOf } from "../people/delegations.ts";
import { barredByAddress } from "../people/directory.ts";
import type { UserRecord } from "../ports/records.ts";
import { currentStage } from "../step/eligibility.ts";
import { ruleAgainst, rulesFor } from "../step/floor.ts";
import { personsOf, standing } from "../step/votes.ts";
import type { NoticeCore } from "./notice-core.ts";

/** Whether a request is waiting for a person and in whose right, or else why it is not. */
export type Position =
  | { awaited: true; onBehalfOf?: string }
  | { awaited: false; because: "closed" | "overdue" | "decided" | "barred" | "below_floor" | "not_eligible" };

/** This chooses whom to ask and what to offer them. The step has the last word on a decision. */
export async function positionOf(core: NoticeCore, request: ApprovalRequest, person: UserRecord): Promise<Position> {
  const { tenant, id: user, roles } = person;
  if (request.status !== "pending") return { awaited: false, because: "closed" };
  if (Date.parse(request.expiresAt ?? "") <= core.clock.now()) return { awaited: false, because: "overdue" };
  const counted = standing(request).flatMap(personsOf);
  if (counted.includes(user)) return { awaited: false, because: "decided" };
  const aliases = await barredByAddress(core.store, tenant, request);
  const barred = [...request.barred, ...aliases.map((alias) => alias.user)];
  if (barred.includes(user)) return { awaited: false, because: "barred" };

  const stage = currentStage(request);
  const { tools } = core.catalogOf(tenant);
  const floor = request.calls.flatMap(({ tool: name, args }) => {
    const tool = tools.get(name);
    return tool ? rulesFor({}, tool, args) : [];
  });
  const delegators = (await delegatorsOf(core, { tenant, user })).filter(
    (delegator) => admits(stage, delegator) && !counted.includes(delegator.user) && !barred.includes(delegator.user),
  );
  const countable = delegators.filter((onBehalfOf) => !ruleAgainst(stage, floor, { user, roles, onBehalfOf }));
  // While a request is claimed, acting for the claimer is the only way to decide it.
  const claimer = countable.find((delegator) => delegator.user === request.claimedBy);
  if (!claimer && admits(stage, { user, roles })) return { awaited: true };
  const delegator = claimer ?? countable[0];
  if (delegator) return { awaited: true, onBehalfOf: delegator.user };
  return { awaited: false, because: delegators.length > 0 ? "below_floor" : "not_eligible" };
}
