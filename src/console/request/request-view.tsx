import { type ReactNode, useEffect, useRef, useState } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Review } from "../../../schemas/inbox.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge, StatusBadge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";
import { formatMoment } from "../ui/time.tsx";
import { Text } from "../ui/value.tsx";
import { Assignment } from "./assignment.tsx";
import { Calls, Compared } from "./calls.tsx";
import { Deadline } from "./deadline.tsx";
import { DecisionForm } from "./decision-form.tsx";
import { Progress } from "./progress.tsx";
import { RequestGraph } from "./request-graph.tsx";
import "./request.css";

interface RequestViewProps {
  id: string;
  /** The request is read again whenever this changes. */
  revision: unknown;
  /** Whether its title takes the focus, as it should when the last request's button has just gone. */
  takesFocus?: boolean;
  /** Only the question and its answer, as a conversation shows it. */
  isBrief?: boolean;
  onDecided(): void;
}

export function RequestView({ id, revision, ...rest }: RequestViewProps): ReactNode {
  const review = useQuery(["review", id], () => api.approvals.review(id), { revision });
  return (
    <Loaded query={review}>{(data) => <Request key={id} review={data} reload={review.reload} {...rest} />}</Loaded>
  );
}

type RequestProps = Omit<RequestViewProps, "id" | "revision"> & { review: Review; reload(): void };

function Request({ review, reload, takesFocus, isBrief, onDecided }: RequestProps): ReactNode {
  const { request } = review;
  const { title, description, requester, graphId, runId, status, calls, createdAt, expiresAt, flag } = request;
  // What the reader has been shown. A decision carries this digest, never a newer one that they have not taken in.
  const [seen, setSeen] = useState(request);
  const isPending = status === "pending";
  const hasChanged = isPending && seen.digest !== request.digest;
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (takesFocus) heading.current?.focus();
  }, [takesFocus]);

  return (
    <article className="request" data-brief={isBrief || undefined}>
      <header className="stack tight">
        <div className="row">
          <StatusBadge status={status} />
          {request.trial && <Badge>Trial</Badge>}
          {isPending && expiresAt && <Deadline at={expiresAt} />}
        </div>
        <h2 ref={heading} tabIndex={-1} className="title">
          <Text>{title}</Text>
        </h2>
        <p className="muted">
          From <strong>{requester}</strong> in <a href={hrefOf(["runs", runId])}>{graphId}</a>,{" "}
          {formatMoment(createdAt)}.{isPending && expiresAt && ` Expires ${formatMoment(expiresAt)}.`}
        </p>
      </header>
      <div className="request-columns">
        <div className="stack">
          {!isPending && seen.status === "pending" && <Notice tone="warning" title={closing(request)} />}
          {hasChanged && (
            <Notice
              tone="warning"
              title="This request changed while you had it open."
              action={<Button onClick={() => setSeen(request)}>I have read the changes</Button>}
            >
              <Compared values={request.editable} before={seen.editable} />
            </Notice>
          )}
          {flag && (
            <Notice tone="warning" title="Too few people can decide this.">
              {flag}
            </Notice>
          )}
          {description && (
            <Card title="Why">
              <Text>{description}</Text>
            </Card>
          )}
          {calls.length > 0 && (
            <Card title={isPending ? "What runs if it is approved" : "What it was about"}>
              <Calls calls={calls} before={hasChanged ? seen.calls : undefined} />
            </Card>
          )}
          {isPending && (
            <DecisionForm review={review} seen={seen} isHeld={hasChanged} onRefused={reload} onDecided={onDecided} />
          )}
        </div>
        {!isBrief && (
          <div className="stack">
            <Card title="Approvals">
              <Progress request={request} />
              {isPending && <Assignment review={review} onChange={reload} />}
            </Card>
            <RequestGraph request={request} />
          </div>
        )}
      </div>
    </article>
  );
}

function closing({ status, decisions }: ApprovalRequest): string {
  if (status === "expired") return "This request expired while you had it open.";
  if (status === "withdrawn") return "This request was withdrawn while you had it open.";
  return `This request was ${status === "responded" ? "answered" : status} by ${decisions.at(-1)?.user} while you had it open.`;
}
