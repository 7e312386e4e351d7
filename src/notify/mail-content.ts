import { html } from "hono/html";
import type { ApprovalRequest } from "../../schemas/approval.ts";
import { LINK_PATH, type Notice } from "../../schemas/notification.ts";
import type { Recipient } from "../engine/ports/channel.ts";
import { clip, exact, line, prose } from "./text.ts";
import { type Fact, formatTime, summarise } from "./wording.ts";

const MAX_SUBJECT_LENGTH = 150;
const MAX_SECTION_LENGTH = 2000;
const MAX_CALLS = 10;
const ACTION = "Review and decide";

/** A mail's subject and its two bodies. Only the page that its link opens is sure to show everything. */
export async function mailContent(
  notice: Notice,
  to: Recipient,
  publicUrl: string | undefined,
): Promise<{ subject: string; text: string; html: string }> {
  const { headline, title, facts: general } = summarise(notice);
  const facts: Fact[] = to.onBehalfOf ? [["On behalf of", line(to.onBehalfOf)], ...general] : general;
  const { request } = notice.data;
  const sections = request?.status === "pending" ? sectionsOf(request) : [];
  const link = to.link && {
    url: publicUrl + LINK_PATH + to.link.token,
    note: `Anyone with this link can decide as you until ${formatTime(to.link.expiresAt)}. Do not forward this mail.`,
  };

  // Every line from the run starts with a label or a quotation mark, so none can pose as the link.
  const text = [
    `${headline}: ${title}`,
    ...(link ? [`${ACTION}:\n${link.url}`] : []),
    facts.map(([label, value]) => `${label}: ${value}`).join("\n"),
    ...sections.map(([heading, body]) => `${heading}:\n${body.replace(/^/gm, "> ")}`),
    ...(link ? [link.note] : []),
  ].join("\n\n");

  const button = "display:inline-block;padding:12px 20px;border-radius:8px;background:#1f5fd0;color:#fff";
  const block = "margin:0;padding:12px;border:1px solid #8886;border-radius:8px;white-space:pre-wrap";
  const page = html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"></head>
<body>
<div style="max-width:600px;font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere">
<p style="margin:0">${headline}</p>
<h1 style="margin:0 0 16px;font-size:22px;line-height:1.3" dir="auto">${title}</h1>
${link && html`<p><a href="${link.url}" style="${button};font-weight:600;text-decoration:none">${ACTION}</a></p>`}
<table style="border-collapse:collapse">
${facts.map(
  ([label, value]) => html`<tr style="vertical-align:top">
<th style="padding:2px 16px 2px 0;text-align:left;white-space:nowrap">${label}</th>
<td style="padding:2px 0"><bdi>${value}</bdi></td></tr>`,
)}
</table>
${sections.map(
  ([heading, body]) => html`<h2 style="margin:16px 0 4px;font-size:16px">${heading}</h2>
<pre style="${block};font-size:14px">${body}</pre>`,
)}
${link && html`<p style="font-size:14px">${link.note}</p>`}
</div>
</body>
</html>
`;
  // A mail program would decode `=?…?=` in a header, into characters that were never checked.
  const subject = clip(`${headline}: ${title}`.replaceAll("=?", "= ?"), MAX_SUBJECT_LENGTH);
  return { subject, text: `${text}\n`, html: String(await page) };
}

function sectionsOf({ description, calls = [] }: Partial<ApprovalRequest>): Fact[] {
  const shortened = (text: string, show: (text: string) => string): string =>
    show(clip(text, MAX_SECTION_LENGTH)) + (text.length > MAX_SECTION_LENGTH ? "\n(Shortened in this mail.)" : "");
  const sections = calls
    .slice(0, MAX_CALLS)
    .map(({ tool, args }): Fact => [`Approving runs ${tool}`, shortened(JSON.stringify(args, null, 2), exact)]);
  if (calls.length > MAX_CALLS) sections.push(["More calls", `${calls.length - MAX_CALLS} are not shown here.`]);
  return description ? [["Description", shortened(description, prose)], ...sections] : sections;
}
