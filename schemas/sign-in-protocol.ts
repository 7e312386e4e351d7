// What the engine, the server and the client agree on. It lives apart from the schemas so that the client need not load Zod.

export const SIGN_IN_PATH = "/auth/sign-in";
export const CALLBACK_PATH = "/auth/callback";
export const LINK_PATH = "/auth/link";

/** A write by cookie must carry this header, with any value. Another site's page cannot add one. */
export const CSRF_HEADER = "Countersign-CSRF";
