import type { User } from "../../../schemas/principal.ts";

/** A person for whom the provider vouches, in the operator's terms. All names are folded. */
export interface Identity {
  issuer: string;
  /** With `issuer`, what stays the same for this person. */
  subject: string;
  tenant: string;
  /** The id to give them if they are new, or why the claims give none. */
  user: { id: string } | { problem: string };
  /** The roles that the config gives for these claims. */
  roles: string[];
  /** What the claims say of the user's record. What they are silent on is left out. An address is a verified one. */
  profile: Partial<Pick<User, "roles" | "email" | "manager">>;
  /** When the provider said so. */
  issuedAt: string;
}

/** What ties the provider's answer to the sign-in that asked for it. */
export interface Challenge {
  state: string;
  nonce: string;
  codeVerifier: string;
}

/** Its methods refuse with `unauthenticated` or `forbidden`, or with `unavailable` if the provider does not answer. */
export interface IdentityProvider {
  /** Whether roles come from claims. If not, they are given once, and are then the admins' to change. */
  managesRoles: boolean;
  authorizationUrl(challenge: Challenge): Promise<string>;
  /** Trades the code in the provider's answer, the query of its redirect, for an identity. */
  exchange(answer: URLSearchParams, challenge: Challenge): Promise<Identity>;
  /** Absent if the API takes no access tokens. */
  verifyAccessToken?(token: string): Promise<Identity>;
}
