import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";

/** An encrypted key opens only for these, so a copy in another row, or beside another address, is useless. */
export interface Binding {
  tenant: string;
  name: string;
  baseUrl: string;
}

const CIPHER = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** This is a stored format: the nonce, the tag and the ciphertext, in base64url. */
export function encryptKey(secret: string, binding: Binding, apiKey: string): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, derive(secret), nonce).setAAD(bytesOf(binding));
  const body = Buffer.concat([cipher.update(apiKey, "utf8"), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64url");
}

/** Undefined if none of the secrets opens it for this binding. */
export function decryptKey(secrets: string[], binding: Binding, encrypted: string): string | undefined {
  const bytes = Buffer.from(encrypted, "base64url");
  for (const secret of secrets) {
    try {
      const decipher = createDecipheriv(CIPHER, derive(secret), bytes.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(bytesOf(binding)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      // An older secret may still open it.
    }
  }
  return undefined;
}

function derive(secret: string): Buffer {
  return Buffer.from(hkdfSync("sha256", secret, "", "countersign provider keys 1", 32));
}

function bytesOf({ tenant, name, baseUrl }: Binding): Buffer {
  return Buffer.from(JSON.stringify([tenant, name, baseUrl]));
}
