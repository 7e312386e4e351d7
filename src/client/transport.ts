import { CountersignError, ERROR_STATUS, type ErrorCode, messageOf } from "../../schemas/errors.ts";
import type { Problem } from "../../schemas/problem.ts";
import { CSRF_HEADER } from "../../schemas/sign-in-protocol.ts";

export interface ClientOptions {
  /** Where the app is served, with its prefix if it has one. */
  url: string | URL;
  /** An API key or an access token. Left out, a browser's session cookie is the credential. */
  key?: string;
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
}

export interface Sending {
  query?: object;
  body?: unknown;
  headers?: Record<string, string | undefined>;
  signal?: AbortSignal;
}

export interface Transport {
  /** A successful response whose body is still unread. Anything else is thrown as a `CountersignError`. */
  open(method: string, path: string, sending?: Sending): Promise<Response>;
  send<T>(method: string, path: string, sending?: Sending): Promise<T>;
}

export function createTransport({ url, key, fetch: customFetch }: ClientOptions): Transport {
  const base = String(url).replace(/\/+$/, "");
  const unreachable = (cause: unknown): never => {
    const reason = messageOf(cause instanceof Error && cause.cause ? cause.cause : cause);
    throw new CountersignError("unavailable", `No answer from ${base}: ${reason}.`, { cause });
  };
  const open: Transport["open"] = async (method, path, { query = {}, body, headers, signal } = {}) => {
    const search = new URLSearchParams(definedEntries(query)).toString();
    const init = { method, signal, headers: headersOf(key, body, headers), body: encode(body) };
    const target = `${base}${path}${search && `?${search}`}`;
    const response = await (async () => (customFetch ?? fetch)(target, init))().catch(unreachable);
    if (!response.ok) throw await refusalOf(response, base);
    return response;
  };
  return {
    open,
    async send(method, path, sending) {
      const response = await open(method, path, sending);
      const text = await response.text().catch(unreachable);
      try {
        return response.status === 204 ? undefined : JSON.parse(text);
      } catch {
        throw foreignAnswer(response, base);
      }
    },
  };
}

/** Builds a path, with each value as one segment. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  const segments = values.map((value) => {
    // A URL drops these segments even when they are escaped, which would address another route.
    if (/^\.{0,2}$|\p{Cs}/u.test(String(value))) {
      throw new CountersignError("not_found", `Nothing with the id "${value}" can be reached over HTTP.`);
    }
    return encodeURIComponent(value);
  });
  return String.raw(parts, ...segments);
}

function definedEntries(values: object): [string, string][] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
}

function headersOf(key: string | undefined, body: unknown, more: Sending["headers"]): Headers {
  const type = body === undefined ? undefined : "application/json";
  const credential = key === undefined ? { [CSRF_HEADER]: "1" } : { Authorization: `Bearer ${key}` };
  const headers = new Headers();
  for (const [name, value] of definedEntries({ ...credential, "Content-Type": type, ...more })) {
    try {
      headers.set(name, value);
    } catch {
      // The runtime's own message would quote the key.
      const code = name === "Authorization" ? "unauthenticated" : "invalid_request";
      throw new CountersignError(code, `The value for ${name} has characters that an HTTP header cannot hold.`);
    }
  }
  return headers;
}

function encode(body: unknown): string | undefined {
  try {
    return JSON.stringify(body, (name, value: unknown) => {
      // These would silently arrive as null or {}.
      if ((typeof value === "number" && !Number.isFinite(value)) || value instanceof Map || value instanceof Set) {
        throw new Error(`"${name}" is ${value}`);
      }
      return value;
    });
  } catch (cause) {
    throw new CountersignError("invalid_request", `The request is not plain JSON: ${messageOf(cause)}.`, { cause });
  }
}

async function refusalOf(response: Response, base: string): Promise<CountersignError> {
  const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
  if (typeof problem?.code !== "string" || typeof problem.detail !== "string") return foreignAnswer(response, base);
  const refusal = new CountersignError(problem.code as ErrorCode, problem.detail, {
    diagnostics: problem.diagnostics,
    retryAfterSeconds: Number(response.headers.get("retry-after")) || undefined,
  });
  // A newer server may have codes that this client does not know.
  return Object.hasOwn(ERROR_STATUS, problem.code) ? refusal : Object.assign(refusal, { status: response.status });
}

function foreignAnswer(response: Response, base: string): CountersignError {
  const message = `${base} answered with status ${response.status}, but not as Countersign does. Check the URL and any proxy.`;
  return new CountersignError("unavailable", message);
}
