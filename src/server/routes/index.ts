import type { Route } from "../route.ts";
import { approvalRoutes } from "./approvals.ts";
import { delegationRoutes } from "./delegations.ts";
import { draftRoutes } from "./drafts.ts";
import { graphRoutes } from "./graphs.ts";
import { keyRoutes } from "./keys.ts";
import { notificationRoutes } from "./notifications.ts";
import { runRoutes } from "./runs.ts";
import { userRoutes } from "./users.ts";

/** Every route that takes an API key. */
export const ROUTES: Route[] = [
  ...graphRoutes,
  ...draftRoutes,
  ...runRoutes,
  ...approvalRoutes,
  ...delegationRoutes,
  ...notificationRoutes,
  ...userRoutes,
  ...keyRoutes,
];
