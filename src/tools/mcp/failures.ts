import { messageOf } from "../../../schemas/errors.ts";
import { isObject } from "../../../schemas/json.ts";
import { excerpt, type Redact } from "../../config/redact.ts";
import type { CallFailure } from "../../engine/ports/calls.ts";
import { causeChain, invalidResult } from "../errors.ts";
import { statusVerdict } from "../http/response.ts";

/** The JSON-RPC codes with which MCP's libraries, and so its gateways, say that no answer came. */
export const CONNECTION_LOST = -32000;
const TIMED_OUT = -32001;

export function unsent(code: string, message: string, retryable: boolean): CallFailure {
  return { kind: "unsent", code, message: `Nothing was sent. ${message}`, retryable };
}

/** What an error from the client says about a call. Only what the server has answered counts as a refusal. */
export function callFailure(error: unknown, idempotent: boolean, redact: Redact): CallFailure {
  const causes = causeChain(error);
  const { code, data } = causes[0] ?? {};
  const said = describe(error, redact);
  if (typeof code === "number" && code !== CONNECTION_LOST && code !== TIMED_OUT) {
    return { kind: "refused", code: "mcp_error", message: `The server answered: ${said}`, retryable: false };
  }
  const status = statusOf(code, data);
  if (status) return { ...statusVerdict(status, idempotent), code: `http_${status}`, message: said };
  if (code === "INVALID_RESULT") return invalidResult(`The server's answer is not the result of a tool: ${said}`);
  if (causes.some(neverConnected)) return unsent("mcp_unavailable", said, true);
  return { kind: "unanswered", code: "no_answer", message: `The server gave no answer: ${said}`, retryable: true };
}

export function connectProblem(error: unknown, redact: Redact): string {
  const { code, syscall } = causeChain(error)[0] ?? {};
  const notFound = code === "ENOENT" && String(syscall).startsWith("spawn");
  const fix = ' Check cwd, and give the command\'s whole path or pass PATH: { env: "PATH" } in env.';
  return `${describe(error, redact).replace(/\.?$/, ".")}${notFound ? fix : ""}`;
}

function describe(error: unknown, redact: Redact): string {
  const [{ code, data } = {}, ...behind] = causeChain(error);
  const status = statusOf(code, data);
  if (status && isObject(data)) return excerpt(`The server answered ${status}: ${data.text ?? ""}`, redact);
  const reason = behind.find((cause) => typeof cause.code === "string")?.code;
  return excerpt(`${messageOf(error)}${reason ? ` (${reason})` : ""}`, redact);
}

/** The data of a JSON-RPC error, whose code is a number, is the server's own and could hold any status. */
function statusOf(code: unknown, data: unknown): number | undefined {
  return typeof code === "string" && isObject(data) && typeof data.status === "number" ? data.status : undefined;
}

function neverConnected({ syscall, code }: Record<string, unknown>): boolean {
  return syscall === "connect" || syscall === "getaddrinfo" || code === "UND_ERR_CONNECT_TIMEOUT";
}
