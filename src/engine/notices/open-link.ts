import type { Api } from "../../../schemas/api.ts";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Principal } from "../../../schemas/principal.ts";
import type { Core } from "../core.ts";
import { addressMark } from "./link-token.ts";
import { type Position, positionOf } from "./position.ts";

export interface OpenedLink {
  /** Its owner, with the roles that they have now. A link vouches for them on this one request, and on nothing else. */
  principal: Principal & { credential: string };
  request: ApprovalRequest;
  position: Position;
}

/** Reads a link's request as the link's owner. It changes nothing. */
export async function openLink(core: Core, as: (principal: Principal) => Api, token: string): Promise<OpenedLink> {
  const claims = core.linkTokens.read(token);
  if (!claims) throw new CountersignError("not_found", "This link is not valid. Check that all of it was copied.");
  const { tenant, requestId, notificationId, address, expiresAt } = claims;
  if (expiresAt <= core.clock.now()) {
    throw new CountersignError("link_expired", "This link has expired. Use a newer mail, or ask an operator.");
  }
  const user = await core.store.getUser(tenant, claims.user);
  const linksAreOn = [...core.channels.values()].some(
    ({ tenants, linkLifeMs }) => linkLifeMs !== undefined && tenants.includes(tenant),
  );
  if (!linksAreOn || !user?.email || user.disabled || addressMark(user.email) !== address) {
    throw new CountersignError("link_expired", "This link no longer works. Use a newer mail, or ask an operator.");
  }
  const principal = { user: user.id, tenant, roles: user.roles, credential: `link:${notificationId}` };
  const request = await as(principal)
    .approvals.get(requestId)
    .catch((error: unknown) => {
      if (!(error instanceof CountersignError) || error.code !== "forbidden") throw error;
      throw new CountersignError("forbidden", "This request is no longer addressed to you.");
    });
  return { principal, request, position: await positionOf(core, request, user) };
}
