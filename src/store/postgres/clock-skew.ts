import type { Logger } from "../../engine/ports/logger.ts";
import type { Query } from "./database.ts";

const MAX_SKEW_MS = 1000;
const NOW = "SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint AS now";

/** Each process reads leases and deadlines by its own clock. The server's is the one that all can compare theirs with. */
export async function warnOfSkew(query: Query, logger: Logger): Promise<void> {
  const askedAt = Date.now();
  const [server] = await query<{ now: number }>(NOW).catch(() => []);
  if (!server) return;
  // The server read its clock at some time between the question and the answer.
  const aheadMs = Math.max(0, askedAt - server.now) + Math.min(0, Date.now() - server.now);
  if (Math.abs(aheadMs) <= MAX_SKEW_MS) return;
  logger.warn(
    { aheadMs },
    "this machine's clock differs from the database's, so calls in flight may be given up for lost",
  );
}
