import type { Logger } from "../engine/ports/logger.ts";
import type { Sealer } from "../engine/ports/records.ts";
import type { Store } from "../engine/ports/store.ts";
import { openLibsqlStore } from "./libsql/open.ts";
import { databasePath } from "./libsql/path.ts";
import { isPostgresUrl } from "./postgres/url.ts";

/** The file that a `db` setting names. PostgreSQL and a database in memory have none. */
export function databaseFile(url: string): string | undefined {
  return isPostgresUrl(url) ? undefined : databasePath(url);
}

/** Opens the store that a `db` setting names. PostgreSQL's packages load only for it. */
export async function openStore(url: string, seal: Sealer, logger: Logger): Promise<Store> {
  if (!isPostgresUrl(url)) return openLibsqlStore({ url, seal });
  const { openPostgresStore } = await import("./postgres/open.ts");
  return openPostgresStore({ url, seal, logger });
}
