export type Redact = (text: string) => string;

/** A form shorter than this occurs by chance inside other words, so it is replaced only where it stands alone. */
const DISTINCT_LENGTH = 6;
const MAX_EXCERPT_LENGTH = 500;

/** Makes a function that replaces each secret, as given or as a server may echo it, with `[redacted]`. */
export function createRedactor(secrets: string[]): Redact {
  const forms = new Set(secrets.flatMap(secretParts).flatMap(encodedForms));
  forms.delete("");
  if (forms.size === 0) return (text) => text;
  const patterns = [...forms]
    .sort((a, b) => b.length - a.length)
    .map((form) => {
      const literal = form.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
      return form.length < DISTINCT_LENGTH ? `(?<![a-z0-9])${literal}(?![a-z0-9])` : literal;
    });
  // Case is ignored because servers differ on that of escapes and host names.
  const pattern = new RegExp(patterns.join("|"), "gi");
  return (text) => text.replace(pattern, "[redacted]");
}

/** Someone else's text, made fit for an error message. It is redacted before it is cut, or half a secret would stay. */
export function excerpt(text: string, redact: Redact): string {
  const line = redact(text).replace(/\s+/g, " ").trim();
  return line.length > MAX_EXCERPT_LENGTH ? `${line.slice(0, MAX_EXCERPT_LENGTH)}…` : line;
}

/** A server sees, and so may echo, only the token of `Bearer TOKEN` or only the path of a secret URL. */
function secretParts(secret: string): string[] {
  const token = /^(?:bearer|basic|token) +(\S+)$/i.exec(secret)?.[1] ?? "";
  const path = /^https?:\/\/[^/]+\/(.{12,})$/i.exec(secret)?.[1] ?? "";
  return [secret, secret.trim(), token, path];
}

function encodedForms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const json = JSON.stringify(secret).slice(1, -1);
  const unicodeEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const base64 = base64Forms(bytes);
  return [
    secret,
    encodeURIComponent(bytes.toString()),
    encodeURI(bytes.toString()),
    new URLSearchParams({ "": secret }).toString().slice(1),
    json,
    json.replaceAll("/", "\\/"),
    json.replace(/[^ -~]/g, unicodeEscape),
    json.replace(/[<>&]/g, unicodeEscape),
    ...base64,
    ...base64.map(encodeURIComponent),
    ...base64.map((form) => form.replaceAll("+", "-").replaceAll("/", "_")),
  ];
}

/** Inside longer data, such as `user:secret`, base64 gives one of three texts, by where the secret starts. */
function base64Forms(bytes: Buffer): string[] {
  const embedded = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), bytes])
      .toString("base64")
      .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)),
  );
  return [bytes.toString("base64"), ...embedded.filter((form) => form.length >= DISTINCT_LENGTH)];
}
