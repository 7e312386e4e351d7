import { createStore } from "@xstate/store-react";

const SHOWN_MS = 5000;
const MAX_SHOWN = 3;

interface Toast {
  id: number;
  text: string;
}

export const toasts = createStore({
  context: { shown: [] as Toast[] },
  on: {
    added: ({ shown }, { toast }: { toast: Toast }) => ({ shown: [...shown, toast].slice(-MAX_SHOWN) }),
    removed: ({ shown }, { id }: { id: number }) => ({ shown: shown.filter((toast) => toast.id !== id) }),
  },
});

let lastId = 0;

/** Confirms something that went well. Errors belong beside their cause, where they stay. */
export function announce(text: string): void {
  const id = ++lastId;
  toasts.trigger.added({ toast: { id, text } });
  setTimeout(() => toasts.trigger.removed({ id }), SHOWN_MS);
}
