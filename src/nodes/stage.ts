import type { Stage } from "../../schemas/approval.ts";

/** Whether a person with these roles may vote in a stage, or toward a rule. */
export function admits(stage: Stage, person: { user: string; roles: readonly string[] }): boolean {
  const hasRole = stage.roles.length === 0 || stage.roles.some((role) => person.roles.includes(role));
  return hasRole && (stage.users.length === 0 || stage.users.includes(person.user));
}

/** Whether everyone whom `stage` admits is sure to be admitted by `rule`. */
export function admitsOnly(stage: Stage, rule: Stage): boolean {
  const within = (some: string[], all: string[]): boolean =>
    all.length === 0 || (some.length > 0 && some.every((name) => all.includes(name)));
  return within(stage.roles, rule.roles) && within(stage.users, rule.users);
}

/** For messages: `2 people with the role manager or finance`. */
export function describeStage({ roles, users, quorum }: Stage): string {
  const count = quorum === 1 ? "1 person" : `${quorum} people`;
  const byRole = roles.length > 0 ? ` with the role ${roles.join(" or ")}` : "";
  return `${count}${byRole}${users.length > 0 ? ` out of ${users.join(", ")}` : ""}`;
}
