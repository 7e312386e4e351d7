import { Wrench } from "lucide-react";
import { Fragment, type ReactNode } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { canonicalJson, type JsonObject, own } from "../../../schemas/json.ts";
import { Change, Text, Value, widthOf } from "../ui/value.tsx";
import { humanize } from "../ui/wording.ts";

type Call = ApprovalRequest["calls"][number];

/** Calls with every argument. Those that differ from `before` show both values. */
export function Calls({ calls, before }: { calls: Call[]; before?: Call[] }): ReactNode {
  return calls.map(({ nodeId, tool, args }) => (
    <div key={nodeId} className="stack tight">
      <p className="row">
        <Wrench className="muted" />
        <strong title={tool}>{humanize(tool)}</strong>
      </p>
      <Compared values={args} before={before?.find((call) => call.nodeId === nodeId)?.args ?? args} />
    </div>
  ));
}

export function Compared({ values, before }: { values: JsonObject; before: JsonObject }): ReactNode {
  const names = [...new Set([...Object.keys(values), ...Object.keys(before)])];
  if (names.length === 0) return <p className="muted">No arguments.</p>;
  return (
    <dl className="facts">
      {names.map((name) => {
        const [from, to] = [own(before, name), own(values, name)];
        return (
          <Fragment key={name}>
            <dt title={name} className={widthOf(to)}>
              <Text>{humanize(name)}</Text>
            </dt>
            <dd className={widthOf(to)}>
              {canonicalJson([from]) === canonicalJson([to]) ? (
                <Value value={to} />
              ) : (
                <Change from={from ?? null} to={to ?? null} />
              )}
            </dd>
          </Fragment>
        );
      })}
    </dl>
  );
}
