import type { Api, WaitOptions } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { foldName, type Principal } from "../../schemas/principal.ts";
import { createClient } from "../client/index.ts";
import type { Engine } from "../engine/types.ts";
import { tenantOf } from "./config.ts";
import type { Needs } from "./database.ts";
import { type ConnectionOptions, DEFAULT_WAIT_SECONDS, variable, type WaitOption } from "./options.ts";
import { UsageError } from "./report-error.ts";

/** Who a command on the database acts as when it is told of nobody. */
const LOCAL_ADMIN = { user: "local-admin", roles: ["admin"], credential: "cli" };

export interface Connection {
  api: Api;
  /** How to wait for a run. Unless told, not at all when nothing is known to be working it. */
  waiting: WaitOptions;
  isLocalAdmin: boolean;
  isRemote: boolean;
}

/** Runs a command against a server or, without a URL, directly on the database. A flag overrules any variable. */
export async function connect<T>(
  options: ConnectionOptions & WaitOption,
  needs: Needs,
  use: (connection: Connection) => Promise<T>,
): Promise<T> {
  if (options.url && options.db) throw new UsageError("Give either --url or --db, not both.");
  if (options.key && options.as) throw new UsageError("Give either --key or --as, not both.");
  const url = options.db ? undefined : (options.url ?? variable("URL"));
  const key = options.as ? undefined : (options.key ?? variable("KEY"));
  const tenant = tenantOf(options);

  if (url !== undefined) {
    if (!/^https?:\/\/[^@]+$/i.test(url) || !URL.canParse(url)) {
      throw new UsageError("The server's URL must look like http://127.0.0.1:3000.");
    }
    if (options.as) throw new UsageError("--as works only on the database. A server takes --key.");
    if (key === undefined) throw new UsageError("A server needs an API key. Give --key, or set COUNTERSIGN_KEY.");
    const api = createClient({ url, key });
    if (tenant !== undefined) refuseOtherTenant(await api.me(), tenant);
    return use({ api, waiting: { wait: options.wait ?? DEFAULT_WAIT_SECONDS }, isLocalAdmin: false, isRemote: true });
  }

  const user = options.as ?? variable("AS");
  const isLocalAdmin = key === undefined && user === undefined;
  const { withEngine } = await import("./database.ts");
  // A database that does not exist yet has no users to act as.
  return withEngine(
    options,
    { ...needs, creates: isLocalAdmin && needs.creates },
    async (engine, { works, signal }) => {
      const api = engine.as({ ...(await identify(engine, { key, user, tenant })), credential: "cli" });
      const waiting = { wait: options.wait ?? (works ? DEFAULT_WAIT_SECONDS : 0), signal };
      return use({ api, waiting, isLocalAdmin, isRemote: false });
    },
  );
}

async function identify(engine: Engine, who: { key?: string; user?: string; tenant?: string }): Promise<Principal> {
  const { key, user, tenant } = who;
  if (key !== undefined) {
    const owner = await engine.authenticate(key);
    if (tenant !== undefined) refuseOtherTenant(owner, tenant);
    return owner;
  }
  if (user === undefined) return { ...LOCAL_ADMIN, tenant };
  const stored = await engine.as({ ...LOCAL_ADMIN, tenant }).users.get(user);
  if (stored.disabled) throw new CountersignError("unauthenticated", `The user ${stored.id} is disabled.`);
  return { user: stored.id, roles: stored.roles, tenant: stored.tenant, email: stored.email ?? undefined };
}

function refuseOtherTenant(owner: { tenant?: string }, tenant: string): void {
  if (owner.tenant === foldName(tenant)) return;
  throw new CountersignError("forbidden", `This key belongs to the tenant ${owner.tenant}, not to ${tenant}.`);
}
