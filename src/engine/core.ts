import { performTask } from "../graph/tasks.ts";
import { catalogFor, type TenantCatalog } from "./catalog.ts";
import { Lab } from "./evals/lab.ts";
import { createIdSource } from "./ids.ts";
import { Lru } from "./lru.ts";
import { Courier } from "./notices/courier.ts";
import { createLinkTokens, type LinkTokens } from "./notices/link-token.ts";
import type { Validator } from "./ports/validator.ts";
import { Programs } from "./programs.ts";
import { withStoredModels } from "./providers/stored.ts";
import { Documents } from "./runs/documents.ts";
import { Hub } from "./runs/hub.ts";
import type { EngineParts } from "./types.ts";
import { Observers } from "./upkeep/observers.ts";

/** What the parts of one engine share. */
export interface Core
  extends Pick<EngineParts, "store" | "clock" | "logger" | "limits" | "publicUrl" | "channels" | "onMoved"> {
  examples: EngineParts["examples"];
  providers?: EngineParts["providers"];
  webhooks: EngineParts["webhooks"];
  schedules: EngineParts["schedules"];
  validator: Validator;
  programs: Programs;
  documents: Documents;
  hub: Hub;
  lab: Lab;
  observers: Observers;
  courier: Courier;
  linkTokens: LinkTokens;
  /** What the config gives. */
  catalogOf(tenant: string): TenantCatalog;
  /** With the providers that the tenant has now. */
  currentCatalogOf(tenant: string): Promise<TenantCatalog>;
  newId(prefix: string, now: number): string;
}

const CACHED_CATALOGS = 1000;
const INLINE: Validator = { perform: async (task) => performTask(task), close: async () => {} };

export function createCore(parts: EngineParts): Core {
  const { store, clock, logger, limits, channels, validator = INLINE } = parts;
  const linkTokens = createLinkTokens(parts.auditKeys);
  const catalogs = new Lru<TenantCatalog>(CACHED_CATALOGS);
  const catalogOf = (tenant: string): TenantCatalog => {
    const cached = catalogs.get(tenant);
    if (cached) return cached;
    const catalog = catalogFor(parts, tenant);
    catalogs.set(tenant, catalog, 1);
    return catalog;
  };
  const currentCatalogOf = (tenant: string): Promise<TenantCatalog> =>
    withStoredModels(parts, tenant, catalogOf(tenant));
  const programs = new Programs(store, limits, { catalogOf, currentCatalogOf, validator });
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
    currentCatalogOf,
    examples: parts.examples,
    providers: parts.providers,
    webhooks: parts.webhooks,
    schedules: parts.schedules,
    validator,
    programs,
    documents: new Documents(store),
    hub: new Hub(),
    lab: new Lab(parts),
    observers: new Observers(parts.observers, logger),
    newId: createIdSource(parts.randomUuid),
  };
}
