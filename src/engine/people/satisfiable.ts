import type { ApprovalRequest, People } from "../../../schemas/approval.ts";
import { describeStage, peopleOf } from "../../nodes/stage.ts";
import type { Store } from "../ports/store.ts";
import { unfilled } from "../step/seats.ts";
import { personsOf, standing, vacancies } from "../step/votes.ts";
import { barredByAddress, membersOf } from "./directory.ts";

/** Says why a pending request cannot get its approvals from the people there are, or null if it can. */
export type Assess = (request: ApprovalRequest) => Promise<string | null>;

/** It remembers what it has looked up, so make a new one for each occasion. */
export function assessor(store: Store, tenant: string): Assess {
  const known = new Map<string, Promise<string[]>>();
  let hasUsers: Promise<boolean> | undefined;
  const members = async (people: People, limit: number): Promise<string[]> => {
    // A program that vouches for its own users keeps none here. Only what the request itself says is known then.
    hasUsers ??= store.listUsers(tenant, { limit: 1 }).then((users) => users.length > 0);
    if (!(await hasUsers))
      return people.users.length > 0 ? people.users : Array.from({ length: limit }, (_, n) => `\n${n}`);
    const key = JSON.stringify([people, limit]);
    const found = known.get(key) ?? membersOf(store, tenant, people, limit);
    known.set(key, found);
    return found;
  };
  return async (request) => {
    const seats = vacancies(request);
    const aliases = (await barredByAddress(store, tenant, request)).map(({ user }) => user);
    const spent = new Set([...request.barred, ...aliases, ...standing(request).flatMap(personsOf)]);
    const enough = seats.reduce((sum, count) => sum + count, spent.size);
    const demands = await Promise.all(
      request.stages.map(async (stage, index) => {
        const lists = await Promise.all((seats[index] ? peopleOf(stage) : []).map((people) => members(people, enough)));
        return {
          stage,
          seats: seats[index] ?? 0,
          candidates: [...new Set(lists.flat())].filter((id) => !spent.has(id)),
        };
      }),
    );
    const [short] = unfilled(demands);
    if (!short) return null;
    if (peopleOf(short.stage).length === 0) return "A stage names nobody. Reassign the request.";
    return `It needs ${describeStage(short.stage)}, and too few such users can still approve it. Add users, or reassign it.`;
  };
}
