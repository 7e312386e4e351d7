import { Fragment, type ReactNode } from "react";
import type { Condition } from "../../../../schemas/condition.ts";
import type { GraphChange, GraphComparison } from "../../../../schemas/design.ts";
import { conditionText } from "../../diagram/captions.ts";
import { Badge } from "../../ui/badge.tsx";
import { Change, Text } from "../../ui/value.tsx";
import { Weakenings } from "../../ui/weakenings.tsx";
import { humanize } from "../../ui/wording.ts";

const TONES = { added: "success", removed: "danger", changed: "warning" } as const;
const SUBJECTS: Record<GraphChange["subject"], string> = {
  graph: "Graph",
  field: "Field",
  node: "Node",
  edge: "Edge",
  child: "Child graph of",
  profile: "Profile",
};

/** What differs from a version, with the gates first. */
export function Difference({ comparison: { changes, weakenings } }: { comparison: GraphComparison }): ReactNode {
  return (
    <>
      <Weakenings messages={weakenings.map(({ message }) => message)} />
      <ul className="design-changes" aria-label="Changes">
        {changes.map(({ subject, id, change, keys }) => (
          <li key={`${subject} ${id}`}>
            <details open={change === "changed" || subject === "edge"}>
              <summary>
                <Badge tone={TONES[change]}>{humanize(change)}</Badge>{" "}
                <span className="muted">{SUBJECTS[subject]}</span>{" "}
                <strong>
                  <Text>{id}</Text>
                </strong>
              </summary>
              <dl className="facts small">
                {keys.map(({ key, ...sides }) => {
                  const [from, to] = [sides.from, sides.to].map((side) =>
                    side && key === "condition" ? conditionText(side as Condition) : side,
                  );
                  return (
                    <Fragment key={key}>
                      <dt>{humanize(key.replace(/^config\./, ""))}</dt>
                      <dd>
                        <Change from={from} to={to} />
                      </dd>
                    </Fragment>
                  );
                })}
              </dl>
            </details>
          </li>
        ))}
      </ul>
    </>
  );
}
