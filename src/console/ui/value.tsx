import { ArrowRight } from "lucide-react";
import { Fragment, type ReactNode, useState } from "react";
import { isObject, type Json } from "../../../schemas/json.ts";
import { Button } from "./button.tsx";
import { formatNumber, humanize } from "./wording.ts";

const SHOWN_AT_FIRST = 100;
const MAX_MARKED = 200;
/** Characters that draw nothing, or that reorder their neighbours. Joiners are left alone, since scripts and emoji need them. */
const HIDDEN = /((?![\n\r\t\u200c\u200d])[\p{Cc}\p{Cf}])/u;

/** Someone's text, as text. Characters that could make it read as something else are spelled out. */
export function Text({ children }: { children: string }): ReactNode {
  const parts = children.split(HIDDEN).map((part, index) => {
    if (index % 2 === 0) return part;
    const name = `U+${part.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
    return index > MAX_MARKED ? (
      `[${name}]`
    ) : (
      // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a text have no identity but their place
      <code key={index} className="hidden-character">
        {name}
      </code>
    );
  });
  return <bdi className="prose">{parts}</bdi>;
}

/** Any JSON value, for people: objects as labelled rows, lists as lists. Nothing is rounded or left out unsaid. */
export function Value({ value }: { value: Json | undefined }): ReactNode {
  const [limit, setLimit] = useState(SHOWN_AT_FIRST);
  if (value === null || value === undefined) return <em className="muted">Not set</em>;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "number") return <span className="number">{formatNumber(value)}</span>;
  if (typeof value === "string") return value === "" ? <em className="muted">Empty</em> : <Text>{value}</Text>;
  const entries = Object.entries(value);
  if (entries.length === 0) return <em className="muted">None</em>;
  const shown = entries.slice(0, limit);
  return (
    <>
      {Array.isArray(value) ? (
        <ol className="value-list">
          {shown.map(([index, item]) => (
            <li key={index}>
              <Value value={item} />
            </li>
          ))}
        </ol>
      ) : (
        <dl className="facts">
          {shown.map(([name, item]) => (
            <Fragment key={name}>
              <dt title={name} className={widthOf(item)}>
                <Text>{humanize(name)}</Text>
              </dt>
              <dd className={widthOf(item)}>
                <Value value={item} />
              </dd>
            </Fragment>
          ))}
        </dl>
      )}
      {entries.length > limit && (
        <Button onClick={() => setLimit(limit * 5)}>Show more ({formatNumber(entries.length - limit)} hidden)</Button>
      )}
    </>
  );
}

/** Nested rows go below their label, where they have room. */
export function widthOf(value: Json | undefined): string | undefined {
  const isNested = Array.isArray(value)
    ? value.some((item) => typeof item === "object")
    : isObject(value) && Object.keys(value).length > 0;
  return isNested ? "wide" : undefined;
}

/** Labelled rows. Those with nothing to show are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(
        ([label, fact]) =>
          (fact || fact === 0) && (
            <Fragment key={label}>
              <dt>{label}</dt>
              <dd>{fact}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

/** An old value and a new one. Either is left out if it is undefined. */
export function Change({ from, to }: { from: Json | undefined; to: Json | undefined }): ReactNode {
  return (
    <div className="change row">
      {from !== undefined && (
        <del data-tone="danger">
          <Value value={from} />
        </del>
      )}
      {from !== undefined && to !== undefined && <ArrowRight role="img" aria-label="becomes" />}
      {to !== undefined && (
        <ins data-tone="success">
          <Value value={to} />
        </ins>
      )}
    </div>
  );
}
