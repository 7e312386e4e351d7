import { createRequire } from "node:module";
import { type CallToolResult, Client, type Tool as ListedTool } from "@modelcontextprotocol/client";
import type { JsonObject } from "../../../schemas/json.ts";
import type { ToolContext } from "../../engine/ports/calls.ts";
import { HttpTransport } from "./http-transport.ts";
import { StdioTransport } from "./stdio-transport.ts";
import type { Target } from "./target.ts";

/** The engine has the timeouts, and the client would otherwise give up after a minute. */
const NEVER_MS = 2 ** 31 - 1;
const { version } = createRequire(import.meta.url)("countersign/package.json") as { version: string };

/** One connection to a server. It offers no capability, so the server cannot ask for a model, a person or a folder. */
export class Session {
  readonly #client = new Client({ name: "countersign", version });
  readonly #transport: StdioTransport | HttpTransport;

  constructor(address: Target["address"], maxMessageBytes: number) {
    this.#transport =
      "url" in address ? new HttpTransport(address, maxMessageBytes) : new StdioTransport(address, maxMessageBytes);
  }

  get isOpen(): boolean {
    return this.#client.transport !== undefined;
  }

  get complaint(): string {
    return this.#transport instanceof StdioTransport ? this.#transport.complaint : "";
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#client.connect(this.#transport, { signal, timeout: NEVER_MS });
  }

  async list(signal: AbortSignal): Promise<ListedTool[]> {
    return (await this.#client.listTools(undefined, { signal, timeout: NEVER_MS, cacheMode: "bypass" })).tools;
  }

  /** Not `callTool`, which reports a result that does not fit its schema as if the call had been refused. */
  call(name: string, args: JsonObject, { signal, idempotencyKey }: ToolContext): Promise<CallToolResult> {
    if (this.#transport instanceof HttpTransport) this.#transport.signals.set(args, signal);
    const params = { name, arguments: args, _meta: { "countersign/idempotencyKey": idempotencyKey } };
    return this.#client.request({ method: "tools/call", params }, { signal, timeout: NEVER_MS });
  }

  close(): Promise<void> {
    return this.#transport.close();
  }
}
