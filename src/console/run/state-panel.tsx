import { type ReactNode, useMemo } from "react";
import { canonicalJson, type Json, own } from "../../../schemas/json.ts";
import { Change, Text, Value } from "../ui/value.tsx";
import { humanize } from "../ui/wording.ts";
import { contextPart, type History } from "./history.ts";

export function StatePanel({ history, step, output }: { history: History; step: number; output: Json }): ReactNode {
  const { state, changes } = useMemo(() => {
    const [before, after] = [
      contextPart(history.frameAt(step - 1), "state"),
      contextPart(history.frameAt(step), "state"),
    ];
    const changes = Object.keys({ ...before, ...after })
      .map((name) => ({ name, from: own(before, name) ?? null, to: own(after, name) ?? null }))
      .filter(({ from, to }) => !isSame(from, to));
    return { state: after, changes };
  }, [history, step]);
  return (
    <div className="card-body stack">
      <section className="stack tight" aria-label="Changes">
        <h2>Changed in step {step}</h2>
        {changes.length === 0 && <p className="muted">This step changed no field.</p>}
        {changes.map(({ name, from, to }) => (
          <div key={name}>
            <p className="muted small" title={name}>
              <Text>{humanize(name)}</Text>
              {addedItems(from, to) && " · added"}
            </p>
            <Change from={from === null || addedItems(from, to) ? undefined : from} to={addedItems(from, to) ?? to} />
          </div>
        ))}
      </section>
      <section className="stack tight replay-part" aria-label="State">
        <h2>State after step {step}</h2>
        <Value value={state} />
      </section>
      {output !== null && (
        <section className="stack tight replay-part" aria-label="Output">
          <h2>Output</h2>
          <Value value={output} />
        </section>
      )}
    </div>
  );
}

function isSame(a: Json, b: Json | undefined): boolean {
  return a === b || canonicalJson(a) === canonicalJson(b);
}

/** What a list has gained, if that is all that has happened to it. */
function addedItems(from: Json, to: Json): Json[] | undefined {
  const isLonger = Array.isArray(from) && Array.isArray(to) && to.length > from.length;
  return isLonger && from.every((item, index) => isSame(item, to[index])) ? to.slice(from.length) : undefined;
}
