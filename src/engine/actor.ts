import type { ApprovalRequest } from "../../schemas/approval.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { DEFAULT_TENANT, foldName, type Principal, principalSchema } from "../../schemas/principal.ts";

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

/** Names for all who may see a request without being an operator: those it is addressed to, and who asked. */
export function audienceOf({ stages, requester }: ApprovalRequest): string[] {
  const addressed = stages.flatMap(({ roles, users }) =>
    (users.length > 0 ? users : [""]).flatMap((user) =>
      (roles.length > 0 ? roles : [""]).map((role) => name(user, role)),
    ),
  );
  return [...new Set([...addressed, name(requester, "")])];
}

/** The audience names that an actor answers to. */
export function audienceNames({ user, roles }: Actor): string[] {
  return [name(user, ""), ...roles.flatMap((role) => [name("", role), name(user, role)])];
}

function name(user: string, role: string): string {
  return JSON.stringify([user, role]);
}
