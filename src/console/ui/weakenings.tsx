import type { ReactNode } from "react";
import { Notice } from "./notice.tsx";
import { Text } from "./value.tsx";

/** Nothing, unless a gate is removed or weakened. */
export function Weakenings({ messages }: { messages: string[] }): ReactNode {
  if (messages.length === 0) return null;
  return (
    <Notice tone="warning" title="Gates are removed or weakened">
      <ul className="notice-list">
        {[...new Set(messages)].map((message) => (
          <li key={message}>
            <Text>{message}</Text>
          </li>
        ))}
      </ul>
    </Notice>
  );
}

export const WEAKENING_CONSENT = "I mean to remove or weaken these gates";
