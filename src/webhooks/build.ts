import type { ParsedConfig, ParsedWebhook } from "../../schemas/config.ts";
import type { Limits } from "../../schemas/limits.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { readSecrets } from "../config/secrets.ts";
import type { Webhook } from "../engine/ports/triggers.ts";
import { isForm } from "./body.ts";
import { githubScheme } from "./github.ts";
import { compileIntent } from "./intent.ts";
import { defaultReply, type Scheme } from "./scheme.ts";
import { slackScheme } from "./slack.ts";
import { standardScheme } from "./standard.ts";
import { stripeScheme } from "./stripe.ts";

const SCHEMES: Record<ParsedWebhook["scheme"], Scheme> = {
  standard: standardScheme,
  github: githubScheme,
  stripe: stripeScheme,
  slack: slackScheme,
};

/** Every webhook that a config gives, by name. A fault in one is refused with `invalid_config`. */
export function buildWebhooks({ webhooks, limits }: Pick<ParsedConfig, "webhooks" | "limits">): Map<string, Webhook> {
  return new Map(
    Object.entries(webhooks).map(([name, hook]) => [name, buildWebhook(hook, limits, `config.webhooks.${name}`)]),
  );
}

function buildWebhook(config: ParsedWebhook, limits: Limits, place: string): Webhook {
  const open = SCHEMES[config.scheme](readSecrets(config.secret, `${place}.secret`), `${place}.secret`);
  const intentOf = compileIntent(config, place);
  return {
    graph: config.graph,
    scheme: config.scheme,
    tenant: foldName(config.tenant ?? DEFAULT_TENANT),
    unknownRequester: config.unknownRequester ?? "refuse",
    accept(delivery, now) {
      const message = open(delivery, now, limits);
      if ("handshake" in message) return message;
      const { id, body, reply = defaultReply } = message;
      return { id, reply, isForm: isForm(delivery.body), intent: () => intentOf(body, delivery.headers) };
    },
  };
}
