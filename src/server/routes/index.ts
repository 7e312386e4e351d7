import type { Route } from "../route.ts";
import { approvalRoutes } from "./approvals.ts";
import { delegationRoutes } from "./delegations.ts";
import { draftRoutes } from "./drafts.ts";
import { graphRoutes } from "./graphs.ts";
import { keyRoutes } from "./keys.ts";
import { runRoutes } from "./runs.ts";
import { sessionRoutes } from "./sessions.ts";
import { userRoutes } from "./users.ts";

/** Every route that takes a credential. */
export const ROUTES: Route[] = [
  ...graphRoutes,
  ...draftRoutes,
  ...runRoutes,
  ...approvalRoutes,
  ...delegationRoutes,
  ...sessionRoutes,
  ...userRoutes,
  ...keyRoutes,
];
