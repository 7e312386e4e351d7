import type { Route } from "../route.ts";
import { memoryRoutes, profileRoutes } from "./agents.ts";
import { approvalRoutes } from "./approvals.ts";
import { delegationRoutes } from "./delegations.ts";
import { draftRoutes } from "./drafts.ts";
import { graphRoutes } from "./graphs.ts";
import { inboxRoutes } from "./inbox.ts";
import { keyRoutes } from "./keys.ts";
import { replayRoutes } from "./replay.ts";
import { runRoutes } from "./runs.ts";
import { userRoutes } from "./users.ts";

/** Every route that takes an API key. */
export const ROUTES: Route[] = [
  ...graphRoutes,
  ...draftRoutes,
  ...runRoutes,
  ...replayRoutes,
  ...approvalRoutes,
  ...inboxRoutes,
  ...delegationRoutes,
  ...profileRoutes,
  ...memoryRoutes,
  ...userRoutes,
  ...keyRoutes,
];
