import { catalogFor, type TenantCatalog } from "./catalog.ts";
import { createIdSource } from "./ids.ts";
import { Lru } from "./lru.ts";
import { Courier } from "./notices/courier.ts";
import { createLinkTokens, type LinkTokens } from "./notices/link-token.ts";
import { Programs } from "./programs.ts";
import { Documents } from "./runs/documents.ts";
import { Hub } from "./runs/hub.ts";
import type { EngineParts } from "./types.ts";
import { Observers } from "./upkeep/observers.ts";

/** What the parts of one engine share. */
export interface Core
  extends Pick<EngineParts, "store" | "clock" | "logger" | "limits" | "publicUrl" | "channels" | "onMoved"> {
  programs: Programs;
  documents: Documents;
  hub: Hub;
  observers: Observers;
  courier: Courier;
  linkTokens: LinkTokens;
  catalogOf(tenant: string): TenantCatalog;
  newId(prefix: string, now: number): string;
}

const CACHED_CATALOGS = 1000;

export function createCore(parts: EngineParts): Core {
  const { store, clock, logger, limits, channels } = parts;
  const linkTokens = createLinkTokens(parts.auditKeys);
  const catalogs = new Lru<TenantCatalog>(CACHED_CATALOGS);
  const catalogOf = (tenant: string): TenantCatalog => {
    const cached = catalogs.get(tenant);
    if (cached) return cached;
    const catalog = catalogFor(parts, tenant);
    catalogs.set(tenant, catalog, 1);
    return catalog;
  };
  const programs = new Programs(store, limits, catalogOf);
  return {
    store,
    clock,
    logger,
    limits,
    publicUrl: parts.publicUrl,
    onMoved: parts.onMoved,
    channels,
    linkTokens,
    courier: new Courier({ store, clock, logger, channels, linkTokens, catalogOf }, parts.worker),
    catalogOf,
    programs,
    documents: new Documents(store),
    hub: new Hub(),
    observers: new Observers(parts.observers, logger),
    newId: createIdSource(),
  };
}
