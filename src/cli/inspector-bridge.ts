import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { html, raw } from "hono/html";

/** Sends a run's inspection events until the signal ends it. */
export type Replay = (send: (event: unknown) => void, signal: AbortSignal) => Promise<void>;

const SCRIPT = `
const button = document.querySelector("button");
const { origin } = new URL(button.value);
let page, events;
button.onclick = () => { page = open(button.value, "_blank"); };
addEventListener("message", (message) => {
  if (message.source !== page || message.origin !== origin || message.data?.type !== "@statelyai.connected") return;
  events?.close();
  events = new EventSource(location.pathname + "/events");
  events.onmessage = ({ data }) => page.postMessage(JSON.parse(data), origin);
  events.onerror = () => events.close();
});`;

/**
 * Stately's page takes events only from the window that opened it, so this serves such a window. The package's own
 * server would listen on every interface, for anyone; this one is on loopback, at an address that cannot be guessed.
 */
export async function serveBridge(inspectorUrl: string, replay: Replay): Promise<{ url: string; server: Server }> {
  const path = `/${randomBytes(24).toString("hex")}`;
  const nonce = randomBytes(16).toString("hex");
  const page = await html`<!doctype html>
    <html lang="en">
      <title>Countersign</title>
      <meta name="color-scheme" content="light dark" />
      <p>A page at ${new URL(inspectorUrl).host} will be given the run. Keep this one open meanwhile.</p>
      <button value="${inspectorUrl}">Open in Stately Inspector</button>
      <script nonce="${nonce}">${raw(SCRIPT)}</script>
    </html>`;
  const server = createServer((request, response) => {
    if (request.url === `${path}/events`) return stream(replay, response);
    if (request.url !== path) return void response.writeHead(404).end();
    response.writeHead(200, {
      "Content-Type": "text/html; charset=utf-8",
      "Content-Security-Policy": `default-src 'none'; script-src 'nonce-${nonce}'; connect-src 'self'; frame-ancestors 'none'`,
      "Referrer-Policy": "no-referrer",
    });
    response.end(String(page));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, server };
}

async function stream(replay: Replay, response: ServerResponse): Promise<void> {
  const gone = new AbortController();
  response.once("close", () => gone.abort()).writeHead(200, { "Content-Type": "text/event-stream" });
  await replay((event) => response.write(`data: ${JSON.stringify(event)}\n\n`), gone.signal);
  response.end();
}
