import type { Page, PageQuery } from "../../../schemas/page.ts";
import { useRoute } from "../state/route.ts";
import { type Queried, useQuery } from "../state/use-query.ts";

/** The page of a list that the address names. */
export function usePaged<T>(name: string, read: (query: PageQuery) => Promise<Page<T>>): Queried<Page<T>> {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  return useQuery([name, cursor], () => read({ cursor }));
}
