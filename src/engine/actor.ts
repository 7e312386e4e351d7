import type { ApprovalRequest, Stage } from "../../schemas/approval.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { DEFAULT_TENANT, foldName, type Principal, principalSchema } from "../../schemas/principal.ts";
import { admits, type Person, peopleOf } from "../nodes/stage.ts";

/** A principal with its names folded. */
export interface Actor {
  user: string;
  tenant: string;
  roles: string[];
  credential: string;
}

type BuiltInRole = "designer" | "operator" | "requester" | "auditor";

export function actorOf(principal: Principal): Actor {
  const {
    user,
    tenant = DEFAULT_TENANT,
    roles = [],
    credential,
  } = parseOrRefuse(principalSchema, principal, "principal");
  return {
    user: foldName(user),
    tenant: foldName(tenant),
    roles: foldNames(roles),
    credential: credential ?? "library",
  };
}

export function foldNames(names: string[]): string[] {
  return [...new Set(names.map(foldName))];
}

/** An admin holds every built-in role. */
export function holds(actor: Actor, ...roles: BuiltInRole[]): boolean {
  return actor.roles.some((role) => role === "admin" || roles.includes(role as BuiltInRole));
}

/** Refuses unless the actor is an admin or has one of the roles. `action` completes "may not". */
export function demand(actor: Actor, action: string, ...roles: BuiltInRole[]): void {
  if (holds(actor, ...roles)) return;
  const needed = [...roles, "admin"].join(" or ");
  throw new CountersignError("forbidden", `"${actor.user}" may not ${action}. That takes the role ${needed}.`);
}

/** The audience of requests that nobody can satisfy. */
export const FLAGGED = "flagged";

/** Names for all who may see a request without being an operator: those it is addressed to, who decided, and who asked. */
export function audienceOf({ stages, requester, decisions, flag, trial }: ApprovalRequest): string[] {
  if (trial) return [ownName(requester)];
  const addressed = stages.flatMap(addressedNames);
  // Those who voted in their own right are among the addressed, unless the stage has been given to others since.
  const others = decisions.filter((vote) => !stages.some((stage) => admits(stage, vote)));
  return [
    ...new Set([
      ...addressed,
      ...[requester, ...others.map(({ user }) => user)].map(ownName),
      ...(flag ? [FLAGGED] : []),
    ]),
  ];
}

/** The audience names of those whom a stage admits. */
export function addressedNames(stage: Stage): string[] {
  return peopleOf(stage).flatMap(({ roles, users }) =>
    orAny(users).flatMap((user) => orAny(roles).map((role) => name(user, role))),
  );
}

/** The audience names under which requests are addressed to a person. */
export function audienceNames({ user, roles }: Person): string[] {
  return [name(user, ""), ...roles.flatMap((role) => [name("", role), name(user, role)])];
}

/** The audience name of what a person has done themselves. A delegate does not answer to it. */
export function ownName(user: string): string {
  return JSON.stringify([user]);
}

function orAny(names: string[]): string[] {
  return names.length > 0 ? names : [""];
}

function name(user: string, role: string): string {
  return JSON.stringify([user, role]);
}
