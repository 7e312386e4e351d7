import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import type { Hono } from "hono";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Engine } from "../engine/types.ts";
import { type AppOptions, createApp } from "./app.ts";

const DRAIN_TIMEOUT_MS = 10_000;
/** Longer than the 60 s for which load balancers commonly reuse an idle connection. */
const KEEP_ALIVE_TIMEOUT_MS = 65_000;

export interface Address {
  host: string;
  port: number;
}

export interface Listener {
  url: string;
  /** Stops accepting, ends waits and streams, and resolves once the requests in flight have their answers. */
  close(): Promise<void>;
}

export async function listen(
  engine: Engine,
  { host, port }: Address,
  appOf: (engine: Engine, options: AppOptions) => Hono | Promise<Hono> = createApp,
): Promise<Listener> {
  const stopping = new AbortController();
  const answer = getRequestListener((await appOf(engine, { stopping: stopping.signal })).fetch);
  const inFlight = new Set<ServerResponse>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_TIMEOUT_MS }, (request, response) => {
    inFlight.add(response);
    response.once("close", () => {
      inFlight.delete(response);
      hangUpIfDrained();
    });
    if (stopping.signal.aborted) response.shouldKeepAlive = false;
    void answer(request, response);
  });
  const hangUpIfDrained = (): void => {
    if (stopping.signal.aborted && inFlight.size === 0) server.closeAllConnections();
  };
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    throw new CountersignError("unavailable", `Cannot listen on ${host}:${port}: ${explain(cause)}`, { cause });
  }
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === "IPv6" ? `[${bound.address}]` : bound.address}:${bound.port}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const response of inFlight) response.shouldKeepAlive = false;
      stopping.abort();
      hangUpIfDrained();
      const cancelDeadline = engine.clock.schedule(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
      await closed;
      cancelDeadline();
    },
  };
}

function explain(error: unknown): string {
  switch ((error as NodeJS.ErrnoException).code) {
    case "EADDRINUSE":
      return "the port is in use. Stop what is using it, or choose another with --port (0 picks a free one).";
    case "EACCES":
      return "this user may not use that port. Choose one above 1023 with --port.";
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
      return "that is not an address of this machine. Check --host.";
    default:
      return messageOf(error);
  }
}
