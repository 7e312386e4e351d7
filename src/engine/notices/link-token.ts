import { createHmac, hkdfSync, timingSafeEqual } from "node:crypto";
import { digestOf } from "../digest.ts";

/** What a link says. It is signed, not hidden. */
export interface LinkClaims {
  tenant: string;
  user: string;
  requestId: string;
  /** The notification that carried it. */
  notificationId: string;
  /** The `addressMark` of where it was sent. */
  address: string;
  expiresAt: number;
}

export interface LinkTokens {
  sign(claims: LinkClaims): string;
  /** Undefined unless the key signed exactly this text. */
  read(token: string): LinkClaims | undefined;
}

/**
 * Tokens are in people's mailboxes, so their form is a stored format. Only the current key verifies: old ones stay
 * listed for the sake of history, and one that has leaked must not be able to approve.
 */
export function createLinkTokens([auditKey = ""]: string[]): LinkTokens {
  const key = Buffer.from(hkdfSync("sha256", auditKey, "", "countersign link 1", 32));
  const signed = (body: string): string => `${body}.${createHmac("sha256", key).update(body).digest("base64url")}`;
  return {
    sign({ tenant, user, requestId, notificationId, address, expiresAt }) {
      const fields = JSON.stringify([tenant, user, requestId, notificationId, address, expiresAt]);
      return signed(Buffer.from(fields).toString("base64url"));
    },
    read(token) {
      const [body = ""] = token.split(".", 1);
      const [given, expected] = [Buffer.from(token), Buffer.from(signed(body))];
      if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
      const fields = JSON.parse(Buffer.from(body, "base64url").toString());
      const [tenant, user, requestId, notificationId, address, expiresAt] = fields;
      return { tenant, user, requestId, notificationId, address, expiresAt };
    },
  };
}

/** Ties a link to an address, so that correcting a user's address ends the links that went to the old one. */
export function addressMark(email: string): string {
  return digestOf(email.toLowerCase()).slice(0, 12);
}
