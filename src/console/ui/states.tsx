import { CircleAlert, Lock, type LucideIcon, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { Queried } from "../state/use-query.ts";
import type { Tone } from "./badge.tsx";
import { Button } from "./button.tsx";

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  tone?: Tone;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, tone = "neutral", action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty" data-tone={tone} role={tone === "danger" ? "alert" : undefined}>
      <Icon />
      <h2>{title}</h2>
      {children && <p className="muted">{children}</p>}
      {action}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <div />
      <div />
      <div />
    </div>
  );
}

export function Failure({ error, onRetry }: { error: unknown; onRetry(): void }): ReactNode {
  const status = error instanceof CountersignError ? error.status : undefined;
  if (status === 403 || status === 404) {
    return (
      <Empty icon={status === 403 ? Lock : SearchX} title={status === 403 ? "You may not see this" : "Not found"}>
        {messageOf(error)}
      </Empty>
    );
  }
  return (
    <Empty
      icon={CircleAlert}
      tone="danger"
      title="This could not be loaded"
      action={<Button onClick={onRetry}>Try again</Button>}
    >
      {messageOf(error)}
    </Empty>
  );
}

/** A query's data, or its loading or error state. Data that is there stays while the server is away, but not once it refuses. */
export function Loaded<T>({ query, children }: { query: Queried<T>; children(data: T): ReactNode }): ReactNode {
  const { data, error, reload } = query;
  const isRefused = error instanceof CountersignError && [403, 404].includes(error.status);
  if (data !== undefined && !isRefused) return children(data);
  return error ? <Failure error={error} onRetry={reload} /> : <Loading />;
}
