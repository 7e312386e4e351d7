import type { Api } from "../../../schemas/api.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Run, RunStatus, RunSummary, TraceEvent } from "../../../schemas/run.ts";
import { connect } from "../connect.ts";
import { eventLine, runLines } from "../format.ts";
import type { ConnectionOptions, PageOptions, WaitOption } from "../options.ts";
import { print, show } from "../output.ts";
import { readValue } from "../read-input.ts";
import { showPage } from "../table.ts";

interface StartOptions extends ConnectionOptions, WaitOption {
  input?: string;
  context?: string;
  graphVersion?: number;
  thread?: string;
  businessKey?: string;
  idempotencyKey?: string;
  pauseBefore?: string[];
  pauseAfter?: string[];
}

interface ListOptions extends ConnectionOptions, PageOptions {
  status?: RunStatus;
  graph?: string;
  parent?: string;
  businessKey?: string;
  unresolved?: boolean;
}

export async function start(graph: string, options: StartOptions): Promise<void> {
  const {
    graphVersion: version,
    thread: threadId,
    businessKey: key,
    idempotencyKey,
    pauseBefore,
    pauseAfter,
  } = options;
  const input = await readValue<JsonObject>("--input", options.input);
  const context = await readValue<JsonObject>("--context", options.context);
  await connect(options, { creates: true, graphs: true, calls: true }, async ({ api, waiting }) => {
    const request = { graph, version, input, context, threadId, key, pauseBefore, pauseAfter };
    await showProgress(api, await api.runs.start(request, { ...waiting, idempotencyKey }), options);
  });
}

export async function list(options: ListOptions): Promise<void> {
  const { status, graph, parent: parentId, businessKey: key, unresolved, limit, cursor } = options;
  const query = { status, graph, parentId, key, unresolved, limit, cursor };
  const page = await connect(options, {}, ({ api }) => api.runs.list(query));
  showPage(options, page, {
    RUN: (run) => run.id,
    GRAPH: (run) => `${run.graphId}@${run.graphVersion}`,
    STATUS: (run) => (run.unresolved ? `${run.status} (unresolved)` : run.status),
    AT: (run) => run.outcome ?? run.error?.nodeId ?? run.currentNodes.join(", "),
    ...(page.items.some((run) => run.key !== null) && { KEY: (run: RunSummary) => run.key ?? "" }),
    REQUESTER: (run) => run.requester,
    STARTED: (run) => run.createdAt,
  });
}

export async function get(id: string, options: ConnectionOptions): Promise<void> {
  await connect(options, {}, async ({ api }) => showRun(api, await api.runs.get(id), options));
}

export async function events(id: string, options: ConnectionOptions & { follow?: boolean }): Promise<void> {
  await connect(options, {}, async ({ api }) => {
    for await (const event of options.follow ? await api.runs.watch(id) : storedEvents(api, id)) {
      if (options.json || event.event !== "stream_delta") show(options, event, [eventLine(event)]);
    }
  });
}

export async function cancel(id: string, options: ConnectionOptions): Promise<void> {
  await connect(options, {}, async ({ api }) => showRun(api, await api.runs.cancel(id), options));
}

export async function retry(
  id: string,
  options: ConnectionOptions & WaitOption & { result?: string; call?: string },
): Promise<void> {
  const result = await readValue("--result", options.result);
  await connect(options, { calls: true }, async ({ api, waiting }) => {
    await showProgress(api, await api.runs.retry(id, { result, callId: options.call }, waiting), options);
  });
}

export async function signal(
  id: string,
  name: string,
  options: ConnectionOptions & WaitOption & { payload?: string; idempotencyKey?: string },
): Promise<void> {
  const { idempotencyKey } = options;
  const payload = await readValue("--payload", options.payload);
  await connect(options, { calls: true }, async ({ api, waiting }) => {
    await showProgress(api, await api.runs.signal(id, name, payload, { ...waiting, idempotencyKey }), options);
  });
}

export async function continueRun(
  id: string,
  options: ConnectionOptions & WaitOption & { node?: string },
): Promise<void> {
  await connect(options, { calls: true }, async ({ api, waiting }) => {
    await showProgress(api, await api.runs.continue(id, { nodeId: options.node }, waiting), options);
  });
}

async function* storedEvents(api: Api, id: string): AsyncGenerator<TraceEvent> {
  let cursor: string | undefined;
  do {
    const page = await api.runs.events(id, { limit: 1000, cursor });
    yield* page.items;
    cursor = page.next ?? undefined;
  } while (cursor);
}

/** For a command that moves a run on, and so fails if the run does. */
export async function showProgress(api: Api, run: Run, options: ConnectionOptions): Promise<void> {
  await showRun(api, run, options);
  if (run.status === "failed") process.exitCode = 1;
}

/** People are also told which requests a paused run waits for, since deciding one takes its id. */
export async function showRun(api: Api, run: Run, options: ConnectionOptions): Promise<void> {
  show(options, run, runLines(run));
  if (options.json || run.status !== "paused") return;
  const { items } = await api.approvals.list({ runId: run.id, status: "pending" });
  print(...items.map(({ id, title }) => `Waiting for request ${id}: ${title}`));
}
