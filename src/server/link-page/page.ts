import { html } from "hono/html";
import type { ApprovalRequest, Decision } from "../../../schemas/approval.ts";
import { canonicalJson, type Json, type JsonObject } from "../../../schemas/json.ts";
import type { OpenedLink } from "../../engine/notices/open-link.ts";
import { currentStage } from "../../engine/step/eligibility.ts";
import { describeStage } from "../../nodes/stage.ts";
import { type Html, line, prose } from "../../notify/text.ts";
import { authorOf, formatTime, STATUS_WORDS, stageName, VERDICT_WORDS } from "../../notify/wording.ts";
import { type Banner, standstill } from "./banner.ts";
import { frame } from "./frame.ts";
import { valueHtml } from "./values.ts";

const BUTTONS: Record<Decision["decision"], string> = { approve: "Approve", reject: "Reject", respond: "Send back" };

/** What is left of a decision that was refused. */
export interface Refused {
  banner?: Banner;
  comment?: string;
}

/** Everything that the request's digest covers, and the form if the link's owner can decide. */
export function requestPage(link: OpenedLink, now: number, { banner, comment }: Refused = {}): Html {
  const { request } = link;
  const { title, description, calls, decisions } = request;
  const fields = otherFields(request);
  const idle = standstill(link);
  const isPending = request.status === "pending";
  const status = idle ? STATUS_WORDS[request.status] : "Approval needed";
  const callCards = calls.map(({ tool, args }) => html`<div class="card"><h3>${tool}</h3>${valueHtml(args)}</div>`);
  return frame(
    status,
    html`${[banner, idle].map((shown) => shown && bannerHtml(shown))}
${!idle && html`<p class="status">${status}</p>`}
<h1 dir="auto">${line(title)}</h1>
${description && html`<p class="words">${prose(description)}</p>`}
${factsHtml(request, now)}
${calls.length > 0 && html`<h2>${isPending ? "What would run" : "What was asked to run"}</h2>${callCards}`}
${Object.keys(fields).length > 0 && html`<h2>Fields under review</h2><div class="card">${valueHtml(fields)}</div>`}
${decisions.length > 0 && html`<h2>${isPending ? "Decisions so far" : "Decisions"}</h2>${decisions.map(decisionHtml)}`}
${!idle && formHtml(link, comment)}
<footer><p>Request ${request.id}</p><p>Run ${request.runId} of ${request.graphId}</p></footer>`,
  );
}

export function messagePage(message: string): Html {
  const title = "This page cannot be shown";
  return frame(title, html`<h1>${title}</h1><p>${line(message)}</p>`);
}

/** The editable fields, less those that a call already shows under the same name. */
function otherFields({ editable, calls }: ApprovalRequest): JsonObject {
  const isShown = (name: string, value: Json): boolean =>
    calls.some(({ args }) => Object.hasOwn(args, name) && canonicalJson(args[name]) === canonicalJson(value));
  return Object.fromEntries(Object.entries(editable).filter(([name, value]) => !isShown(name, value)));
}

function bannerHtml({ tone, text }: Banner): Html {
  return html`<p class="banner ${tone}" role="status">${line(text)}</p>`;
}

function factsHtml(request: ApprovalRequest, now: number): Html {
  const { requester, createdAt, expiresAt, status } = request;
  const whilePending = {
    Stage: stageName(request),
    Needs: describeStage(currentStage(request)),
    Deadline: expiresAt && formatTime(expiresAt) + timeLeft(Date.parse(expiresAt) - now),
  };
  const facts = { From: requester, Asked: formatTime(createdAt), ...(status === "pending" && whilePending) };
  const rows = Object.entries(facts).map(
    ([label, value]) => value && html`<dt>${label}</dt><dd><bdi>${line(value)}</bdi></dd>`,
  );
  return html`<dl class="facts">${rows}</dl>`;
}

/** Rounded down, so that nobody thinks that they have longer than they do. */
function timeLeft(ms: number): string {
  if (ms <= 0) return "";
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 2) return " (very soon)";
  const [count, unit] =
    minutes < 120 ? [minutes, "minutes"] : minutes < 72 * 60 ? [minutes / 60, "hours"] : [minutes / 1440, "days"];
  return ` (in\u00a0${Math.floor(count)}\u00a0${unit})`;
}

function decisionHtml(decision: Decision): Html {
  const { at, comment, edits, voided } = decision;
  const notes = [formatTime(at), edits && `changed ${Object.keys(edits).join(", ")}`, voided && "no longer counts"];
  return html`<div class="card">
<p><b>${VERDICT_WORDS[decision.decision]}</b> by <bdi>${line(authorOf(decision))}</bdi></p>
<p class="soft small">${line(notes.filter(Boolean).join(" · "))}</p>
${comment && html`<blockquote class="words">${prose(comment)}</blockquote>`}
</div>`;
}

/** With no action it posts to the page's own address, under whatever prefix that is. */
function formHtml({ request, principal, position }: OpenedLink, comment = ""): Html {
  const onBehalfOf = position.awaited ? position.onBehalfOf : undefined;
  // A model's question cannot be approved, and responding is how it is answered.
  const labels = request.allowed.includes("approve") ? BUTTONS : { ...BUTTONS, respond: "Answer" };
  const needed = request.needsComment.filter((verdict) => request.allowed.includes(verdict));
  const hint = needed.map((verdict) => labels[verdict].toLowerCase()).join(" or ");
  return html`<form method="post" autocomplete="off">
<input type="hidden" name="digest" value="${request.digest}">
${onBehalfOf && html`<input type="hidden" name="onBehalfOf" value="${onBehalfOf}">`}
<label for="comment">Comment <span class="soft">(${hint ? `needed to ${hint}` : "optional"})</span></label>
<textarea id="comment" name="comment" rows="3" maxlength="10000" dir="auto">
${comment}</textarea>
<p class="soft">You decide as <b><bdi>${line(principal.user)}</bdi></b>${
    onBehalfOf && html`, on behalf of <b><bdi>${line(onBehalfOf)}</bdi></b>`
  }.</p>
<div class="buttons">
${request.allowed.map((verdict) => html`<button name="decision" value="${verdict}">${labels[verdict]}</button>`)}
</div>
</form>`;
}
