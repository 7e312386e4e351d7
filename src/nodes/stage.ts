import type { People, Stage } from "../../schemas/approval.ts";

export interface Person {
  user: string;
  roles: string[];
}

/** All whom a stage admits: its own people, and those whom escalation adds. */
export function peopleOf({ roles, users, escalatedTo = [], skipped }: Stage): People[] {
  return skipped
    ? []
    : [{ roles, users }, ...escalatedTo].filter(({ roles, users }) => roles.length + users.length > 0);
}

/** Whether a person may vote in a stage, or toward a rule. */
export function admits(stage: Stage, person: Person): boolean {
  return peopleOf(stage).some(
    ({ roles, users }) =>
      (roles.length === 0 || roles.some((role) => person.roles.includes(role))) &&
      (users.length === 0 || users.includes(person.user)),
  );
}

/** Whether a stage is sure to be held, and everyone whom it admits is sure to be admitted by the rule. */
export function admitsOnly(stage: Stage, rule: People): boolean {
  const within = (some: string[], all: string[]): boolean =>
    all.length === 0 || (some.length > 0 && some.every((name) => all.includes(name)));
  const all = [stage, ...(stage.escalatedTo ?? [])];
  return !stage.skipped && all.every(({ roles, users }) => within(roles, rule.roles) && within(users, rule.users));
}

/** For messages: `2 people with the role manager or finance`. */
export function describeStage(stage: Stage): string {
  const count = stage.quorum === 1 ? "1 person" : `${stage.quorum} people`;
  const describe = ({ roles, users }: People): string =>
    (roles.length > 0 ? ` with the role ${roles.join(" or ")}` : "") +
    (users.length > 0 ? ` out of ${users.join(", ")}` : "");
  return (
    count +
    describe(stage) +
    (stage.escalatedTo ?? []).map((people) => `, or on escalation${describe(people)}`).join("")
  );
}
