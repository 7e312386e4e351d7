import { createStore, useSelector } from "@xstate/store-react";

/** The place is kept in the URL's fragment, so the console works under any prefix and needs no rewriting by a proxy. */
export interface Route {
  path: string[];
  query: URLSearchParams;
}

/** Empty values are left out of the URL. */
export type Query = Record<string, string | number | null | undefined>;

function currentRoute(): Route {
  const [path = "", ...query] = location.hash.slice(1).split("?");
  return { path: path.split("/").filter(Boolean).map(decoded), query: new URLSearchParams(query.join("?")) };
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

const router = createStore({ context: currentRoute(), on: { moved: (_, { to }: { to: Route }) => to } });
const follow = (): void => router.trigger.moved({ to: currentRoute() });
addEventListener("hashchange", follow);

export function useRoute(): Route {
  return useSelector(router, ({ context }) => context);
}

/** @example hrefOf(["runs", id], { step: 3 }) */
export function hrefOf(path: string[], query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? "") === "" ? [] : [[name, String(value)]]));
  return `#/${path.map(encodeURIComponent).join("/")}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
}

/** The present address with some of its query changed, and perhaps another path. */
export function hrefWith(changes: Query, path?: string[]): string {
  const now = router.getSnapshot().context;
  return hrefOf(path ?? now.path, { ...Object.fromEntries(now.query), ...changes });
}

export function navigate(href: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", href);
  follow();
}

/** Changes filters without adding to the browser's history. */
export function setQuery(changes: Query): void {
  navigate(hrefWith(changes), { replace: true });
}

/** A parameter that is one of a few words, or else the first of them. */
export function oneOf<const Word extends string>(value: string | null, words: readonly [Word, ...Word[]]): Word {
  return words.find((word) => word === value) ?? words[0];
}
