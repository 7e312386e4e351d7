import type { Api } from "../../../schemas/api.ts";
import { durationMs } from "../../../schemas/duration.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { foldName } from "../../../schemas/principal.ts";
import { createLoginLinkSchema, type SignedOut } from "../../../schemas/session.ts";
import { LINK_PATH } from "../../../schemas/sign-in-protocol.ts";
import { demand } from "../actor.ts";
import { changeWallet, type Held, newToken, readWallet, type Ticket } from "../sign-in/tickets.ts";
import { accept, acceptId, type Door, untilCommitted } from "./door.ts";
import { findUser } from "./users.ts";

export function sessionsApi(door: Door): Api["sessions"] {
  const { actor, clock, publicUrl } = door;
  const { tenant } = actor;
  const end = (user: string, isMeant: (ticket: Held) => boolean): Promise<SignedOut> =>
    untilCommitted(async () => {
      const wallet = await readWallet(door, tenant, user);
      const remove = wallet.value.tickets.filter(isMeant);
      const event = { event: "signed_out", ended: remove.map(({ id }) => id) };
      const done = remove.length === 0 || (await changeWallet(door, wallet, { remove, by: actor, event }));
      return done ? { ended: remove.length } : undefined;
    });

  return {
    async createLink(given) {
      demand(actor, "create sign-in links");
      const { expiresIn = "15m", returnTo = "/", ...link } = accept(door, createLoginLinkSchema, given, "link");
      const { id: user, disabled } = await findUser(door, link.user);
      if (disabled) throw new CountersignError("invalid_request", `The user "${user}" is disabled.`);
      const id = door.newId("lnk", clock.now());
      const expiresAt = new Date(clock.now() + durationMs(expiresIn)).toISOString();
      const ticket: Ticket = { kind: "link", id, tenant, user, credential: id, expiresAt, returnTo };
      const token = newToken(ticket);
      const path = `${LINK_PATH}?token=${token}`;
      const change = {
        add: { ticket, token },
        by: actor,
        event: { event: "login_link_created", linkId: id, expiresAt },
      };
      return untilCommitted(async () =>
        (await changeWallet(door, await readWallet(door, tenant, user), change))
          ? { id, user, url: publicUrl === undefined ? null : publicUrl + path, path, expiresAt }
          : undefined,
      );
    },
    signOut: () => end(actor.user, ({ credential }) => credential === actor.credential),
    async revoke(id) {
      if (foldName(acceptId(id, "user id")) !== actor.user) demand(actor, "sign other people out");
      return end((await findUser(door, id)).id, () => true);
    },
  };
}
