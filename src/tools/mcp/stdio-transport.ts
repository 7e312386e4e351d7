import { DEFAULT_INHERITED_ENV_VARS, StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import type { StdioAddress } from "./target.ts";

const MAX_STDERR_BYTES = 64 * 1024;

/** A child process that has no variable but those in its config. */
export class StdioTransport extends StdioClientTransport {
  readonly #stderr: Buffer[] = [];
  #stderrBytes = 0;
  #closing: Promise<void> | undefined;

  constructor(address: StdioAddress, maxMessageBytes: number) {
    // The library adds some of this process's own. Node leaves out a variable that is undefined.
    const withheld = Object.fromEntries(DEFAULT_INHERITED_ENV_VARS.map((name) => [name, undefined]));
    const env = { ...withheld, ...address.env } as Record<string, string>;
    // Its standard error may show its secrets, so that is not passed on. It must be read, or the server would block.
    super({ ...address, env, stderr: "pipe", maxBufferSize: maxMessageBytes });
    this.stderr?.on("data", (chunk: Buffer) => {
      this.#stderrBytes += chunk.length;
      if (this.#stderrBytes <= MAX_STDERR_BYTES) this.#stderr.push(chunk);
    });
  }

  /** What it has written to standard error. Nothing if that was too much: a cut could leave half of a secret. */
  get complaint(): string {
    return this.#stderrBytes <= MAX_STDERR_BYTES ? Buffer.concat(this.#stderr).toString() : "";
  }

  /** The client closes it too, without waiting, and a second close would not wait for the process either. */
  override close(): Promise<void> {
    this.#closing ??= super.close();
    return this.#closing;
  }
}
