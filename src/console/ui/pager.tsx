import { ChevronRight, ChevronsLeft } from "lucide-react";
import type { ReactNode } from "react";
import { hrefWith, useRoute } from "../state/route.ts";

/** Moves through a list by the `cursor` in the URL. The browser's back button leads to the page before. */
export function Pager({ next }: { next: string | null }): ReactNode {
  const isFirst = !useRoute().query.has("cursor");
  if (isFirst && next === null) return null;
  return (
    <nav className="row card-body" aria-label="Pages">
      {!isFirst && (
        <a className="button" href={hrefWith({ cursor: null })}>
          <ChevronsLeft /> First page
        </a>
      )}
      {next !== null && (
        <a className="button" href={hrefWith({ cursor: next })}>
          Next page <ChevronRight />
        </a>
      )}
    </nav>
  );
}
