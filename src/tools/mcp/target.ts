import { validateHeaderName, validateHeaderValue } from "node:http";
import type { ParsedMcpServer, Secret } from "../../../schemas/config.ts";
import { configError } from "../../config/error.ts";
import { createRedactor, type Redact } from "../../config/redact.ts";
import type { SecretReader } from "../../config/secrets.ts";

export type StdioAddress = { command: string; args: string[]; cwd?: string; env: Record<string, string> };
export type HttpAddress = { url: string; headers: Record<string, string> };

/** How to reach a server, with the secrets read. */
export interface Target {
  address: StdioAddress | HttpAddress;
  /** For errors and logs: hides whatever the server was given. */
  redactError: Redact;
  /** For results, where hiding an ordinary setting would spoil data: hides what is known to be secret. */
  redactResult: Redact;
}

const SECRET_NAME = /auth(?!or(?!iz))|key|token|secret|passw|credential|cookie/i;
const ORDINARY_NAME = /^(PATH|HOME|USER|LOGNAME|SHELL|TERM|LANG|LC_\w+|TZ|TMPDIR|NODE_ENV)$/;
/** A shorter value is a flag or a count, and hiding it would garble every number. */
const MIN_SECRET_LENGTH = 4;

export function readTarget(server: ParsedMcpServer, place: string, readSecret: SecretReader): Target {
  const given: { value: string; isSecret: boolean }[] = [];
  const read = (name: string, secret: Secret, at: string): string => {
    const value = secret === "" ? "" : readSecret(secret, at);
    if (!ORDINARY_NAME.test(name))
      given.push({ value, isSecret: typeof secret === "object" || SECRET_NAME.test(name) });
    return value;
  };
  const readAll = (key: "env" | "headers"): Record<string, string> =>
    Object.fromEntries(
      Object.entries(server[key] ?? {}).map(([name, secret]) => [name, read(name, secret, `${place}.${key}.${name}`)]),
    );

  const { command, args = [], cwd } = server;
  const address: Target["address"] =
    command === undefined
      ? { url: read("url", server.url, `${place}.url`), headers: readAll("headers") }
      : { command, args, cwd, env: readAll("env") };
  if ("url" in address) {
    checkHttp(address, place);
    for (const [name, value] of address.url ? new URL(address.url).searchParams : []) {
      given.push({ value, isSecret: SECRET_NAME.test(name) });
    }
  }
  const redactor = (values: typeof given): Redact =>
    createRedactor(values.map(({ value }) => value).filter(({ length }) => length >= MIN_SECRET_LENGTH));
  return { address, redactError: redactor(given), redactResult: redactor(given.filter(({ isSecret }) => isSecret)) };
}

/** The URL is empty where graphs are validated without secrets. */
function checkHttp({ url, headers }: HttpAddress, place: string): void {
  if (url !== "" && !(/^https?:\/\/[^@/?#]+([/?]|$)/i.test(url) && URL.canParse(url))) {
    throw configError(`${place}.url`, "expected an http or https URL. Put any credentials in headers.");
  }
  for (const [name, value] of Object.entries(headers)) {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value.trim());
    } catch {
      throw configError(`${place}.headers.${name}`, "its name or value has a character that HTTP does not allow.");
    }
  }
}
