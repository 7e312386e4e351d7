import type { Secret } from "../../schemas/config.ts";
import { own } from "../../schemas/json.ts";
import { configError } from "./error.ts";

export type SecretReader = (secret: Secret, place: string) => string;

/** The value of a secret. One that is unset or empty is refused. */
export function readSecret(secret: Secret, place: string): string {
  const value = typeof secret === "object" ? own(process.env, secret.env) : secret;
  if (value) return value;
  throw configError(
    place,
    typeof secret === "object"
      ? `the environment variable ${secret.env} is not set. Set it before starting.`
      : "this secret is not set. If it comes from an environment variable, set that variable before starting.",
  );
}

export function readSecrets(secrets: Secret | Secret[], place: string): [string, ...string[]] {
  if (!Array.isArray(secrets)) return [readSecret(secrets, place)];
  const [first, ...rest] = secrets;
  return [readSecret(first, `${place}[0]`), ...rest.map((secret, i) => readSecret(secret, `${place}[${i + 1}]`))];
}
