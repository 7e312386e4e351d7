import { failedNotificationSchema } from "../../../schemas/notification.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const notificationRoutes: Route[] = [
  route({
    operation: "notifications.list",
    summary: "List the notifications that have failed for good, oldest first",
    method: "GET",
    path: "/v1/notifications",
    query: pageQuerySchema,
    result: pageSchema(failedNotificationSchema),
    call: (api, { query }) => api.notifications.list(query),
  }),
  route({
    operation: "notifications.retry",
    summary: "Send a failed notification again, with the same id",
    method: "POST",
    path: "/v1/notifications/{id}/retry",
    call: (api, { params }) => api.notifications.retry(params.id),
  }),
  route({
    operation: "notifications.dismiss",
    summary: "Take a failed notification off the list without sending it",
    method: "POST",
    path: "/v1/notifications/{id}/dismiss",
    call: (api, { params }) => api.notifications.dismiss(params.id),
  }),
];
