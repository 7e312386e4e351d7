import { createLoginLinkSchema, loginLinkSchema, signedOutSchema } from "../../../schemas/session.ts";
import { type Route, route } from "../route.ts";

export const sessionRoutes: Route[] = [
  route({
    operation: "sessions.createLink",
    summary: "Create a link that signs a browser in once, which only this answer shows",
    method: "POST",
    path: "/v1/login-links",
    body: createLoginLinkSchema,
    result: loginLinkSchema,
    creates: true,
    call: (api, { body }) => api.sessions.createLink(body),
  }),
  route({
    operation: "sessions.signOut",
    summary: "End the session that makes this request",
    method: "POST",
    path: "/v1/sign-out",
    result: signedOutSchema,
    signsOut: true,
    call: (api) => api.sessions.signOut(),
  }),
  route({
    operation: "sessions.revoke",
    summary: "End all of a user's sessions and unused links",
    method: "POST",
    path: "/v1/users/{id}/sign-out",
    result: signedOutSchema,
    call: (api, { params }) => api.sessions.revoke(params.id),
  }),
];
