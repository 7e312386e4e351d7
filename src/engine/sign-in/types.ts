import type { Principal } from "../../../schemas/principal.ts";
import type { IdentityProvider } from "../ports/identity.ts";

export interface SignInParts {
  provider: IdentityProvider | undefined;
  sessionLifetimeMs: number;
}

export interface NewSession {
  /** The secret for the browser to keep. Only its hash is stored. */
  token: string;
  principal: Principal & { credential: string };
  expiresAt: string;
  /** A path within the site. */
  returnTo: string;
}

/** How a browser gets a session. The server only carries these values in cookies and redirects. */
export interface SignIn {
  readonly hasProvider: boolean;
  /** Where to send the browser, and a secret that it must show to `finish`. Pass the one that it already has, if any. */
  start(request: { returnTo?: string; browserSecret?: string }): Promise<{ url: string; browserSecret: string }>;
  /** `answer` is the query with which the provider sent the browser back. */
  finish(answer: URLSearchParams, browserSecret: string | undefined): Promise<NewSession>;
  /** Whom a one-time link would sign in. It does not use the link up. */
  previewLink(token: string): Promise<{ user: string; tenant: string }>;
  redeemLink(token: string): Promise<NewSession>;
  /** The principal behind a session, with the user's roles as they are now. Refuses with `unauthenticated`. */
  authenticate(token: string): Promise<Principal & { credential: string }>;
}
