import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { useQuery } from "../state/use-query.ts";
import { Loaded } from "../ui/states.tsx";
import { Text, Value } from "../ui/value.tsx";
import { humanize } from "../ui/wording.ts";

/** The whole prompt of a model call. The trace holds only an excerpt. */
export function PromptView({ runId, seq }: { runId: string; seq: number }): ReactNode {
  const prompt = useQuery(["prompt", runId, seq], () => api.runs.prompt(runId, seq));
  return (
    <Loaded query={prompt}>
      {({ messages, tools, settings, memory }) => (
        <>
          {messages.map(({ role, content, toolCalls }, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: a prompt's messages never move
            <div key={index}>
              <p className="muted">{humanize(String(role))}</p>
              <Text>{String(content)}</Text>
              {toolCalls && <Value value={toolCalls} />}
            </div>
          ))}
          {memory !== null && (
            <p className="muted">The notes in the memory “{memory}” were added too. They are not kept with the run.</p>
          )}
          {tools === null && <p className="muted">The config no longer has all the tools that were offered.</p>}
          {(!!tools?.length || Object.keys(settings).length > 0) && (
            <details>
              <summary className="muted">Settings and tools</summary>
              <Value value={{ ...settings, ...(!!tools?.length && { tools }) }} />
            </details>
          )}
        </>
      )}
    </Loaded>
  );
}
