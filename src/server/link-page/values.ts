import { html } from "hono/html";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import { measure } from "../../graph/state/measure.ts";
import { exactHtml, type Html } from "../../notify/text.ts";

/** Beyond these, lists within lists no longer fit a phone or help a reader. */
const MAX_LAID_OUT_DEPTH = 4;
const MAX_LAID_OUT_BYTES = 64 * 1024;
const MAX_INDENTED_BYTES = 512 * 1024;

/** All of a value, with nothing shortened or rounded. Text is in quotation marks, so `"250"` cannot pass for `250`. */
export function valueHtml(value: Json): Html {
  const { bytes } = measure(value);
  return bytes > MAX_LAID_OUT_BYTES ? asJson(value, bytes > MAX_INDENTED_BYTES ? 0 : 1) : layOut(value, 0);
}

function layOut(value: Json, depth: number): Html {
  if (typeof value === "string") return html`<span class="value text"><bdi>${exactHtml(value)}</bdi></span>`;
  if (!isNested(value)) return html`<span class="value">${JSON.stringify(value)}</span>`;
  if (depth === MAX_LAID_OUT_DEPTH) return asJson(value, 1);
  if (Array.isArray(value)) return html`<ol>${value.map((item) => html`<li>${layOut(item, depth + 1)}</li>`)}</ol>`;
  const rows = Object.entries(value).map(
    ([key, item]) => html`<div class="${isNested(item) ? "nested" : "plain"}">
<dt><bdi>${exactHtml(key || '""')}</bdi></dt><dd>${layOut(item, depth + 1)}</dd></div>`,
  );
  return html`<dl>${rows}</dl>`;
}

function isNested(value: Json): value is Json[] | JsonObject {
  return typeof value === "object" && value !== null && Object.keys(value).length > 0;
}

function asJson(value: Json, indent: number): Html {
  return html`<pre>${exactHtml(JSON.stringify(value, null, indent))}</pre>`;
}
