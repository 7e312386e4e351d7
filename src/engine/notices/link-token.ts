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
  /** Undefined unless one of the keys signed exactly this text. */
  read(token: string): LinkClaims | undefined;
}

/** Tokens are in people's mailboxes, so their form is a stored format. The first key signs, and all of them verify. */
export function createLinkTokens(auditKeys: string[]): LinkTokens {
  const keys = auditKeys.map((key) => Buffer.from(hkdfSync("sha256", key, "", "countersign link 1", 32)));
  const signed = (body: string): string[] =>
    keys.map((key) => `${body}.${createHmac("sha256", key).update(body).digest("base64url")}`);
  return {
    sign({ tenant, user, requestId, notificationId, address, expiresAt }) {
      const fields = JSON.stringify([tenant, user, requestId, notificationId, address, expiresAt]);
      return signed(Buffer.from(fields).toString("base64url"))[0] as string;
    },
    read(token) {
      const [body = ""] = token.split(".", 1);
      const given = Buffer.from(token);
      const matches = (expected: Buffer): boolean =>
        expected.length === given.length && timingSafeEqual(expected, given);
      if (!signed(body).some((expected) => matches(Buffer.from(expected)))) return undefined;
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
