import type { ParsedConfig } from "../../schemas/config.ts";
import { foldName } from "../../schemas/principal.ts";
import { configError } from "../config/error.ts";
import { readSecrets } from "../config/secrets.ts";
import type { ProviderPolicy } from "../engine/ports/providers.ts";
import { compileHosts } from "../tools/http/host-list.ts";
import { buildModel } from "./build.ts";

const MIN_KEY_LENGTH = 32;

export function buildProviderPolicy({
  providers,
  limits,
}: Pick<ParsedConfig, "providers" | "limits">): ProviderPolicy | undefined {
  if (!providers) return undefined;
  const hosts = compileHosts(providers.hosts, "config.providers.hosts");
  const place = "config.providers.encryptionKey";
  const encryptionKeys = readSecrets(providers.encryptionKey, place);
  if (encryptionKeys.some((key) => key.length < MIN_KEY_LENGTH)) {
    throw configError(
      place,
      `use at least ${MIN_KEY_LENGTH} random characters, such as "openssl rand -hex 32" prints.`,
    );
  }
  return {
    hosts: providers.hosts,
    tenants: providers.tenants?.map(foldName),
    encryptionKeys,
    allows: (baseUrl) => hosts.allowsHost(new URL(baseUrl)),
    connect(name, { provider, baseUrl, model, structuredOutput = "json_schema" }, apiKey) {
      // An openai model without a key would borrow the operator's OPENAI_API_KEY, and send it to the admin's address.
      const access = apiKey === undefined ? { provider: "openai_compatible" as const } : { provider, apiKey };
      return buildModel(name, { ...access, baseUrl, model, structuredOutput, hostedTools: {} }, limits, String);
    },
  };
}
