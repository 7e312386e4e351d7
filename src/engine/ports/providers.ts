import type { ProviderSettings } from "../../../schemas/provider.ts";
import type { Model } from "./calls.ts";

/** What the config allows of the providers that admins add. */
export interface ProviderPolicy {
  /** As the config writes them. */
  hosts: string[];
  /** Folded. Undefined: all. */
  tenants?: string[];
  /** The first encrypts; all decrypt. */
  encryptionKeys: [string, ...string[]];
  allows(baseUrl: string): boolean;
  /** A model that sends this key and no other. */
  connect(name: string, settings: ProviderSettings, apiKey: string | undefined): Model;
}
