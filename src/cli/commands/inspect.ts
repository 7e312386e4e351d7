import { createInspector } from "@statelyai/inspect";
import { messageOf } from "../../../schemas/errors.ts";
import { inspectConfigSchema, inspectorUrlSchema } from "../../../schemas/inspect.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { INSPECTOR_OPTIONS, type InspectOptions, inspectRun } from "../../inspect/inspect-run.ts";
import { readConfig } from "../config.ts";
import { connect } from "../connect.ts";
import { serveBridge } from "../inspector-bridge.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, print, printJson } from "../output.ts";
import { UsageError } from "../report-error.ts";
import { onStopSignal } from "../stop-signal.ts";

interface Options extends ConnectionOptions {
  state?: boolean;
  inspector?: string;
}

export async function inspect(runId: string, options: Options): Promise<void> {
  const { url: configured } = inspectConfigSchema.parse((await readConfig(options))?.inspect ?? {});
  if (configured === null) throw new UsageError("The config has turned the inspector off.");
  const inspectorUrl = parseOrRefuse(inspectorUrlSchema, options.inspector ?? configured, "--inspector");
  await connect(options, {}, async ({ api }) => {
    const replay = (send: (event: unknown) => void, more?: InspectOptions): Promise<void> =>
      inspectRun(api, runId, createInspector({ send }, INSPECTOR_OPTIONS), { state: options.state, ...more });
    if (options.json) return replay(printJson);

    await api.runs.get(runId);
    const stopped = new Promise(onStopSignal);
    const { url, server } = await serveBridge(inspectorUrl, (send, signal) =>
      replay(send, { follow: true, signal }).catch((error: unknown) => note(messageOf(error))),
    );
    note(`Open this in a browser. The run's values are ${options.state ? "sent too" : "left out"}. Ctrl-C ends it.`);
    print(url);
    await stopped;
    server.close();
    server.closeAllConnections();
  });
}
