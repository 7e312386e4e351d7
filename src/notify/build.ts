import type { ParsedChannel } from "../../schemas/channel.ts";
import type { ParsedConfig } from "../../schemas/config.ts";
import { durationMs } from "../../schemas/duration.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { configError } from "../config/error.ts";
import type { Channel, Send } from "../engine/ports/channel.ts";
import { emailSender } from "./email.ts";
import { slackSender } from "./slack.ts";
import { webhookSender } from "./webhook.ts";

type Settings = Pick<ParsedConfig, "channels" | "publicUrl" | "worker">;

/** Slack takes about one message a second, and one at a time keeps them in order. */
const CONCURRENCY: Record<ParsedChannel["type"], number> = { email: 3, slack: 1, webhook: 8 };

/** Every channel that a config gives, by name. A fault in one is refused with `invalid_config`. */
export function buildChannels(settings: Settings): Map<string, Channel> {
  return new Map(
    Object.entries(settings.channels).map(([name, config]) => [
      name,
      buildChannel(config, settings, `config.channels.${name}`),
    ]),
  );
}

function buildChannel(config: ParsedChannel, { publicUrl, worker }: Settings, place: string): Channel {
  const linkLifeMs = config.type === "email" && config.links ? durationMs(config.linksExpireIn) : undefined;
  if (linkLifeMs !== undefined && publicUrl === undefined) {
    const fix = 'Set config.publicUrl, such as "https://approvals.example.com", or turn them off with links: false.';
    throw configError(place, `its links need the address at which people reach the server. ${fix}`);
  }
  return {
    tenants: [config.tenant ?? DEFAULT_TENANT].flat().map(foldName),
    events: config.events,
    graphs: config.graphs,
    personal: config.type === "email",
    linkLifeMs,
    concurrency: CONCURRENCY[config.type],
    timeoutMs: durationMs(config.timeout),
    retryForMs: durationMs(config.retryFor),
    // A process that only writes notices for others to send needs no secrets.
    send: worker === "none" ? neverSend : senderOf(config, publicUrl, place),
  };
}

function senderOf(config: ParsedChannel, publicUrl: string | undefined, place: string): Send {
  if (config.type === "email") return emailSender(config, publicUrl, place);
  return config.type === "slack" ? slackSender(config, place) : webhookSender(config, place);
}

function neverSend(): never {
  throw new Error("A process without a worker sends nothing");
}
