import { CountersignError } from "../../../schemas/errors.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { returnToSchema } from "../../../schemas/session.ts";
import type { Actor } from "../actor.ts";
import { type Door, untilCommitted } from "../api/door.ts";
import type { Core } from "../core.ts";
import type { IdentityProvider } from "../ports/identity.ts";
import type { UserRecord } from "../ports/records.ts";
import { admit } from "./admit.ts";
import { browserSecretOf, newChallenge, resumeChallenge } from "./challenge.ts";
import { changeWallet, findTicket, newToken, readWallet, type Ticket } from "./tickets.ts";
import type { NewSession, SignIn, SignInParts } from "./types.ts";

const REFUSALS = {
  session: "The session has ended, or its user is disabled. Sign in again.",
  link: "This link has been used or has expired, or its user is disabled. Ask for a new one.",
};

export function createSignIn(core: Core, doorOf: (actor: Actor) => Door, parts: SignInParts): SignIn {
  const { store, clock } = core;
  const provider = (): IdentityProvider => {
    if (parts.provider) return parts.provider;
    const message = "This server has no identity provider. Ask an admin for a one-time link (countersign login-link).";
    throw new CountersignError("not_found", message);
  };

  /** Reads the ticket and its user every time, so a sign-out or a lost role takes hold at once, in every process. */
  const holderOf = async (kind: Ticket["kind"], token: string): Promise<{ ticket: Ticket; user: UserRecord }> => {
    const ticket = await findTicket(core, kind, token);
    const user = ticket && (await store.getUser(ticket.tenant, ticket.user));
    if (!ticket || !user || user.disabled) throw new CountersignError("unauthenticated", REFUSALS[kind]);
    return { ticket, user };
  };

  /** A link is used up in the commit that starts its session. */
  const startSession = (user: UserRecord, returnTo: string, link?: Ticket): Promise<NewSession> =>
    untilCommitted(async () => {
      const wallet = await readWallet(core, user.tenant, user.id);
      const remove = wallet.value.tickets.filter(({ id }) => id === link?.id);
      if (link && remove.length === 0) throw new CountersignError("unauthenticated", REFUSALS.link);

      const id = core.newId("ses", clock.now());
      const by = actorFor(user, `session:${link ? "link" : "oidc"}:${id}`);
      const expiresAt = new Date(clock.now() + parts.sessionLifetimeMs).toISOString();
      const { tenant, credential } = by;
      const ticket: Ticket = { kind: "session", id, tenant, user: user.id, credential, expiresAt, returnTo };
      const token = newToken(ticket);
      const event = { event: "signed_in", expiresAt, ...(link && { linkId: link.id }) };
      const committed = await changeWallet(core, wallet, { add: { ticket, token }, remove, by, event });
      return committed ? { token, principal: by, expiresAt, returnTo } : undefined;
    });

  return {
    hasProvider: parts.provider !== undefined,
    async start({ returnTo = "/", browserSecret: held }) {
      const browserSecret = browserSecretOf(held);
      const challenge = newChallenge(browserSecret, parseOrRefuse(returnToSchema, returnTo, "returnTo"), clock.now());
      return { url: await provider().authorizationUrl(challenge), browserSecret };
    },
    async finish(answer, browserSecret) {
      const { returnTo, ...challenge } = resumeChallenge(browserSecret, answer.get("state") ?? "", clock.now());
      return startSession(await admit(doorOf, await provider().exchange(answer, challenge), true), returnTo);
    },
    async previewLink(token) {
      const { user } = await holderOf("link", token);
      return { user: user.id, tenant: user.tenant };
    },
    async redeemLink(token) {
      const { ticket, user } = await holderOf("link", token);
      return startSession(user, ticket.returnTo, ticket);
    },
    async authenticate(token) {
      const { ticket, user } = await holderOf("session", token);
      return actorFor(user, ticket.credential);
    },
  };
}

function actorFor({ id, tenant, roles }: UserRecord, credential: string): Actor {
  return { user: id, tenant, roles, credential };
}
