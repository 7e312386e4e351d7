import type { ParsedConfig } from "../../schemas/config.ts";
import { foldName } from "../../schemas/principal.ts";
import { configError } from "../config/error.ts";
import { readSecrets } from "../config/secrets.ts";
import type { CallResult, Model } from "../engine/ports/calls.ts";
import type { ProviderPolicy } from "../engine/ports/providers.ts";
import { allowedAddresses, type Resolver, systemResolver } from "../tools/http/guarded-send.ts";
import { compileHosts, literalAddress } from "../tools/http/host-list.ts";
import { buildModel } from "./build.ts";

const MIN_KEY_LENGTH = 32;

export function buildProviderPolicy(
  { providers, limits }: Pick<ParsedConfig, "providers" | "limits">,
  resolve: Resolver = systemResolver,
): ProviderPolicy | undefined {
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
      const config = { ...access, baseUrl, model, structuredOutput, hostedTools: {} };
      const url = new URL(baseUrl);
      if (literalAddress(url) !== undefined) return buildModel(name, config, limits, String);
      // As for HTTP tools: each call goes only to addresses that were checked for it.
      const guarded = async <T>(
        signal: AbortSignal,
        call: (model: Model) => Promise<CallResult<T>>,
      ): Promise<CallResult<T>> => {
        const found = await allowedAddresses(url, { hosts, resolve, signal }, `The host of "${name}"`);
        return found.kind === "ok" ? call(buildModel(name, config, limits, String, found.value)) : found;
      };
      return {
        key: name,
        id: model,
        discover: (signal) => guarded(signal, (pinned) => pinned.discover(signal)),
        complete: (request, options) => guarded(options.signal, (pinned) => pinned.complete(request, options)),
      };
    },
  };
}
