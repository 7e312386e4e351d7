import { hash } from "node:crypto";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Actor } from "../actor.ts";
import type { Door } from "../api/door.ts";
import type { IdentityProvider } from "../ports/identity.ts";
import { admit } from "./admit.ts";

/** A JWT has dots, and an API key has none. */
export function isAccessToken(bearer: string): boolean {
  return /^[\w-]+\.[\w-]+\.[\w-]*$/.test(bearer);
}

export async function authenticateToken(
  doorOf: (actor: Actor) => Door,
  provider: IdentityProvider | undefined,
  token: string,
): Promise<Actor> {
  if (!provider?.verifyAccessToken) {
    throw new CountersignError(
      "unauthenticated",
      "This server takes no access tokens (oidc.audience). Send an API key.",
    );
  }
  const identity = await provider.verifyAccessToken(token);
  const { id: user, tenant, roles } = await admit(doorOf, identity, false);
  return {
    user,
    tenant,
    // A token gives no role that its user has lost since, and none that it does not carry itself.
    roles: provider.managesRoles ? roles.filter((role) => identity.roles.includes(role)) : roles,
    credential: `token:${hash("sha256", token).slice(0, 16)}`,
  };
}
