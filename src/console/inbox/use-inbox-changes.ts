import { useState } from "react";
import type { InboxChangesQuery } from "../../../schemas/inbox.ts";
import { api } from "../state/api.ts";
import { useLive } from "../state/use-live.ts";

/** Below the idle time after which proxies commonly cut a connection. */
const HOLD_SECONDS = 25;

/** A number that rises whenever this page of the inbox, or the open request, may have changed. */
export function useInboxChanges(query: InboxChangesQuery): number {
  const [revision, setRevision] = useState(0);
  useLive(query, async (signal) => {
    // The first answer counts as a change, since something may have happened between the page's own read and it.
    for (let seen: string | undefined; !signal.aborted; ) {
      const { version } = await api.inbox.changes({ ...query, seen }, { wait: HOLD_SECONDS, signal });
      if (version !== seen) setRevision((count) => count + 1);
      seen = version;
    }
    return undefined;
  });
  return revision;
}
