import { randomBytes } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { z } from "zod";
import { CountersignError } from "../../../schemas/errors.ts";
import { authenticate } from "../../engine/api/keys.ts";
import { createSealer } from "../../engine/audit/seal.ts";
import type { Engine } from "../../engine/types.ts";
import { openLibsqlStore } from "../../store/libsql/open.ts";
import { issueKey } from "../issue-key.ts";

const keysSchema = z.object({ requester: z.string(), manager: z.string(), admin: z.string() });
const credentialsSchema = z.object({ webhookKey: z.string(), keys: keysSchema });

/** Kept beside the database, so that commands printed before a restart still work after it. Each key is by role. */
export type Credentials = z.infer<typeof credentialsSchema>;

const fileOf = (database: string): string => `${database}.demo.json`;

export function newCredentials(): Credentials {
  return { webhookKey: randomBytes(16).toString("hex"), keys: { requester: "", manager: "", admin: "" } };
}

/** Undefined if they are missing or damaged, since new ones will do. */
export function readCredentials(database: string): Promise<Credentials | undefined> {
  return readFile(fileOf(database), "utf8")
    .then((text) => credentialsSchema.parse(JSON.parse(text)))
    .catch(() => undefined);
}

export function saveCredentials(database: string, credentials: Credentials): Promise<void> {
  return writeFile(fileOf(database), `${JSON.stringify(credentials, null, 2)}\n`, { mode: 0o600 });
}

/** The saved file alone proves nothing: a real database may since have taken the demo's place. */
export async function ownsDatabase({ keys }: Credentials, db: string): Promise<boolean> {
  // The store alone, since an engine would make an audit key, or refuse one that is not the database's.
  const store = await openLibsqlStore({ url: db, seal: createSealer(randomBytes(32).toString("hex")) });
  const judge = { authenticate: (key: string) => authenticate({ store }, key) };
  try {
    return (await Promise.all(Object.values(keys).map((key) => works(judge, key)))).includes(true);
  } finally {
    await store.close();
  }
}

/** Keeps each key that still works, and issues the others. */
export async function renewKeys(engine: Engine, keys: Credentials["keys"]): Promise<Credentials["keys"]> {
  const api = engine.as({ user: "demo", roles: ["admin"], credential: "cli" });
  const renewed = { ...keys };
  for (const role of keysSchema.keyof().options) {
    if (await works(engine, keys[role])) continue;
    renewed[role] = (await issueKey(api, { user: `demo-${role}` }, [role])).key;
  }
  return renewed;
}

async function works(engine: Pick<Engine, "authenticate">, key: string): Promise<boolean> {
  try {
    await engine.authenticate(key);
    return true;
  } catch (error) {
    if (error instanceof CountersignError && error.code === "unauthenticated") return false;
    throw error;
  }
}
