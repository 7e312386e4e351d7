import type { Route } from "../route.ts";
import { memoryRoutes, profileRoutes } from "./agents.ts";
import { approvalRoutes } from "./approvals.ts";
import { delegationRoutes } from "./delegations.ts";
import { designRoutes } from "./design.ts";
import { draftRoutes } from "./drafts.ts";
import { evaluationRoutes } from "./evaluation.ts";
import { graphRoutes } from "./graphs.ts";
import { inboxRoutes } from "./inbox.ts";
import { keyRoutes } from "./keys.ts";
import { modelRoutes } from "./models.ts";
import { notificationRoutes } from "./notifications.ts";
import { repairRoutes } from "./repair.ts";
import { replayRoutes } from "./replay.ts";
import { runRoutes } from "./runs.ts";
import { sessionRoutes } from "./sessions.ts";
import { settingsRoutes } from "./settings.ts";
import { userRoutes } from "./users.ts";

/** Every route that takes a credential. */
export const ROUTES: Route[] = [
  ...graphRoutes,
  ...draftRoutes,
  ...designRoutes,
  ...modelRoutes,
  ...settingsRoutes,
  ...runRoutes,
  ...replayRoutes,
  ...approvalRoutes,
  ...inboxRoutes,
  ...repairRoutes,
  ...delegationRoutes,
  ...profileRoutes,
  ...memoryRoutes,
  ...sessionRoutes,
  ...notificationRoutes,
  ...userRoutes,
  ...keyRoutes,
  ...evaluationRoutes,
];
