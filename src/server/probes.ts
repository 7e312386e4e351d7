import { CountersignError } from "../../schemas/errors.ts";
import type { Engine } from "../engine/types.ts";
import type { Handler } from "./guard.ts";
import { json } from "./respond.ts";

/** Health says whether to restart a process; readiness, whether to send it requests. */
export function probeEndpoints(
  engine: Engine,
  stopping: AbortSignal | undefined,
): [method: string, path: string, handler: Handler][] {
  let check: Promise<void> | undefined;
  const ready: Handler = async (c) => {
    if (stopping?.aborted) throw new CountersignError("unavailable", "The server is stopping.");
    // Anyone may ask, so those who ask together share one read.
    check ??= engine.checkReady().finally(() => {
      check = undefined;
    });
    await check;
    return json(c, { ok: true });
  };
  return [
    ["GET", "/healthz", (c) => json(c, { ok: true })],
    ["GET", "/readyz", ready],
  ];
}
