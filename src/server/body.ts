import type { z } from "zod";
import { CountersignError } from "../../schemas/errors.ts";
import type { Limits } from "../../schemas/limits.ts";
import { parseJson } from "../graph/read/json.ts";
import { decodeText } from "../graph/read/text.ts";
import { acceptsEmptyBody } from "./route.ts";

const NAME = "The request body";
const MAX_DISCARDED_BYTES = 64 * 1024 * 1024;

/** The body as it arrived. Reading stops at the limit, whatever `Content-Length` promised. */
export async function readBytes(request: Request, { maxRequestBytes }: Limits): Promise<Uint8Array> {
  const tooLarge = (): CountersignError =>
    new CountersignError("too_large", `${NAME} is larger than ${maxRequestBytes} bytes (limit maxRequestBytes).`);
  if (Number(request.headers.get("content-length")) > maxRequestBytes) throw tooLarge();
  if ((request.headers.get("content-encoding") || "identity") !== "identity") {
    throw new CountersignError("malformed_request", `${NAME} is compressed. Send it without a Content-Encoding.`);
  }
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  while (reader) {
    const { done, value } = await reader.read().catch((cause: unknown) => {
      throw new CountersignError("malformed_request", `${NAME} was cut off. Send it again.`, { cause });
    });
    if (done) break;
    size += value.byteLength;
    if (size > maxRequestBytes) {
      void discard(reader).catch(() => {});
      throw tooLarge();
    }
    chunks.push(value);
  }
  return Buffer.concat(chunks, size);
}

/** A body left half read blocks its connection, and cancelling it would hang up before the sender has the refusal. */
async function discard(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
  for (let size = 0; size <= MAX_DISCARDED_BYTES; ) {
    const { done, value } = await reader.read();
    if (done) return;
    size += value.byteLength;
  }
  await reader.cancel();
}

/** The body as JSON, whatever its content type says: `curl -d` calls everything a form. */
export async function readJson(request: Request, schema: z.ZodType, limits: Limits): Promise<unknown> {
  const text = decodeText(await readBytes(request, limits), NAME, { code: "malformed_request" });
  if (text.trim() !== "") {
    return parseJson(text, { name: NAME, maxDepth: limits.maxJsonDepth, code: "malformed_request" });
  }
  if (acceptsEmptyBody(schema)) return {};
  throw new CountersignError("malformed_request", `${NAME} is empty. Send a JSON object.`);
}
