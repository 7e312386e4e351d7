import { createStore } from "@xstate/store-react";

export const THEMES = ["system", "light", "dark"] as const;
export type Theme = (typeof THEMES)[number];

const KEY = "countersign.theme";

/** A browser may refuse storage. The choice then lasts as long as the page. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

const saved = withStorage((storage) => storage.getItem(KEY));

export const theme = createStore({
  context: { choice: THEMES.find((name) => name === saved) ?? "system" },
  on: { chosen: (_, { choice }: { choice: Theme }) => ({ choice }) },
});

document.documentElement.dataset.theme = theme.getSnapshot().context.choice;
theme.subscribe(({ context }) => {
  document.documentElement.dataset.theme = context.choice;
  withStorage((storage) => storage.setItem(KEY, context.choice));
});
