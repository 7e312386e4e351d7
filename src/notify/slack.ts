import type { ParsedSlack } from "../../schemas/channel.ts";
import type { JsonObject } from "../../schemas/json.ts";
import type { Notice } from "../../schemas/notification.ts";
import type { Send } from "../engine/ports/channel.ts";
import { post, readSecretUrl } from "./post.ts";
import { summarise } from "./wording.ts";

/** Slack's incoming webhooks. */
export function slackSender(config: ParsedSlack, place: string): Send {
  const url = readSecretUrl(config.url, `${place}.url`);
  return async ({ notice }, signal) =>
    post({ url, body: JSON.stringify(messageOf(notice)) }, signal, ({ status, body }) => {
      // Slack names its reason in one word, such as `channel_is_archived`. Anything else may be a proxy quoting the URL.
      const word = /^[a-z]+(_[a-z]+)+$/.exec(body?.toString().trim() ?? "")?.[0];
      const reason = word && !url.href.includes(word) ? ` (${word})` : "";
      return { message: `Slack answered ${status}${reason}.`, retryable: status >= 500 || [408, 429].includes(status) };
    });
}

/**
 * Text from the run goes only into `plain_text`, where Slack sees no markup, mention or link. A summary's texts are short
 * enough for a block even when every character is escaped.
 */
function messageOf(notice: Notice): JsonObject {
  const { headline, title, facts } = summarise(notice);
  const plain = (text: string): JsonObject => ({
    type: "plain_text",
    text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;"),
    emoji: false,
  });
  return {
    // What a phone shows. Slack reads it as markup.
    text: `${headline}: ${notice.data.run.graphId}`,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      { type: "header", text: plain(headline) },
      { type: "section", text: plain(title) },
      ...facts.map(([label, value]) => ({ type: "context", elements: [plain(`${label}: ${value}`)] })),
    ],
  };
}
