import { CountersignError } from "../../schemas/errors.ts";
import type { Json } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { parseForm } from "../graph/read/form.ts";
import { parseJson } from "../graph/read/json.ts";
import { decodeText } from "../graph/read/text.ts";

const code = "malformed_request";

/** No JSON text starts like this. */
const FORM_START = /^[\w%][^\s"=&]*=/;

/**
 * A JSON or form body. The bytes say which, since no scheme signs `Content-Type`: if the header did, a signed JSON body
 * that quotes someone's `&payload=...&` could be sent again as a form of their choosing. `envelope` names the form field
 * that, if it is there, holds the real body as JSON.
 */
export function readBody(bytes: Uint8Array, { maxJsonDepth: maxDepth }: Limits, envelope?: string): Json {
  const text = decodeText(bytes, "The body", { code });
  if (!FORM_START.test(text)) return parseJson(text, { name: "The body", maxDepth, code });
  const fields = parseForm(text);
  const wrapped = envelope === undefined ? undefined : fields.get(envelope);
  if (!wrapped) return Object.fromEntries([...fields].map(([name, all]) => [name, all.length > 1 ? all : all.join()]));
  if (wrapped.length > 1) throw new CountersignError(code, `The body has more than one ${envelope} field.`);
  return parseJson(wrapped.join(), { name: `The body's ${envelope} field`, maxDepth, code });
}

export function isForm(bytes: Uint8Array): boolean {
  return FORM_START.test(decodeText(bytes, "The body", { code }));
}
