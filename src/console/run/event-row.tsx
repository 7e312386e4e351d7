import { ChevronDown } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { JsonObject } from "../../../schemas/json.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import { hrefOf } from "../state/route.ts";
import { Button } from "../ui/button.tsx";
import { Text, Value } from "../ui/value.tsx";
import { plural } from "../ui/wording.ts";
import { wordingOf } from "./event-wording.ts";
import { PromptView } from "./prompt-view.tsx";

const SHOWN_AT_FIRST = 25;

type NameOf = (id: string) => string;

export function EventList({ events, nameOf }: { events: TraceEvent[]; nameOf: NameOf }): ReactNode {
  const [limit, setLimit] = useState(SHOWN_AT_FIRST);
  return (
    <>
      {events.slice(0, limit).map((event) => (
        <EventRow key={event.seq} event={event} nameOf={nameOf} />
      ))}
      {events.length > limit && (
        <Button variant="quiet" onClick={() => setLimit(limit * 4)}>
          {plural(events.length - limit, "more event")}
        </Button>
      )}
    </>
  );
}

function EventRow({ event, nameOf }: { event: TraceEvent; nameOf: NameOf }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const { icon: Icon, tone, title, note } = wordingOf(event, nameOf);
  return (
    <details className="event" data-tone={tone} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <Icon className="toned" />
        <span className="grow">
          <Text>{title}</Text>
          {note && (
            <span className="event-note">
              <Text>{note}</Text>
            </span>
          )}
        </span>
        <ChevronDown className="event-chevron" />
      </summary>
      {isOpen && <EventDetails event={event} />}
    </details>
  );
}

function EventDetails({ event: traced }: { event: TraceEvent }): ReactNode {
  const { seq, step: _step, at: _at, runId, event, ...details } = traced;
  const { childId, requestId } = details;
  return (
    <div className="event-details stack tight">
      {typeof childId === "string" && <a href={hrefOf(["runs", childId])}>Open the child run</a>}
      {typeof requestId === "string" && <a href={hrefOf(["inbox", requestId])}>Open the request</a>}
      {event === "llm_called" ? <PromptView runId={runId} seq={seq} /> : <Value value={details as JsonObject} />}
    </div>
  );
}
