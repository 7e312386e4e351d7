import { createInterface } from "node:readline";
import type { ApprovalRequest, Decide, RequestStatus } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type Json, type JsonObject, own } from "../../../schemas/json.ts";
import { connect } from "../connect.ts";
import { requestLines, runLines } from "../format.ts";
import type { ConnectionOptions, PageOptions, WaitOption } from "../options.ts";
import { note, print, show } from "../output.ts";
import { parseValue } from "../read-input.ts";
import { UsageError } from "../report-error.ts";
import { showPage } from "../table.ts";

interface DecideOptions extends ConnectionOptions, WaitOption {
  comment?: string;
  digest?: string;
  edit?: string[];
  yes?: boolean;
}

export async function list(
  options: ConnectionOptions & PageOptions & { status: RequestStatus | "all"; run?: string },
): Promise<void> {
  const { run: runId, limit, cursor } = options;
  const status = options.status === "all" ? undefined : options.status;
  const page = await connect(options, {}, ({ api }) => api.approvals.list({ status, runId, limit, cursor }));
  showPage(options, page, {
    REQUEST: (request) => request.id,
    STATUS: (request) => request.status,
    REQUESTER: (request) => request.requester,
    EXPIRES: (request) => request.expiresAt ?? "never",
    TITLE: (request) => request.title,
  });
}

export async function get(id: string, options: ConnectionOptions): Promise<void> {
  const request = await connect(options, {}, ({ api }) => api.approvals.get(id));
  show(options, request, requestLines(request));
}

export const approve = (id: string, options: DecideOptions): Promise<void> => decide("approve", id, options);
export const reject = (id: string, options: DecideOptions): Promise<void> => decide("reject", id, options);
export const respond = (id: string, options: DecideOptions): Promise<void> => decide("respond", id, options);

async function decide(decision: Decide["decision"], id: string, options: DecideOptions): Promise<void> {
  await connect(options, { calls: true }, async ({ api, waiting, isLocalAdmin }) => {
    if (isLocalAdmin) {
      throw new CountersignError("not_eligible", "The local administrator cannot decide. Give --as USER or --key KEY.");
    }
    const shown = await api.approvals.get(id);
    const edits = options.edit && readEdits(options.edit, shown);
    (options.json ? note : print)(...requestLines(shown), ...(edits ? [`With edits: ${JSON.stringify(edits)}`] : []));
    const asks = decision === "approve" && shown.status === "pending" && !options.yes && process.stdin.isTTY;
    if (asks && !(await confirm())) {
      note("Nothing was decided.");
      process.exitCode = 1;
      return;
    }
    const digest = options.digest ?? shown.digest;
    const request = await api.approvals.decide(id, { decision, comment: options.comment, edits, digest }, waiting);
    const result = request.status === "pending" ? "still pending: it needs more approvals" : request.status;
    show(options, request, [`The request is ${result}.`]);
    if (!options.json) print(...runLines(await api.runs.get(request.runId)));
  });
}

function readEdits(pairs: string[], { editable }: ApprovalRequest): JsonObject {
  return Object.fromEntries(
    pairs.map((pair): [string, Json] => {
      const [, field, text] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
      if (field === undefined || text === undefined) throw new UsageError(`--edit takes FIELD=VALUE, not "${pair}".`);
      // A field that holds text stays text, even if the new text is all digits.
      if (typeof own(editable, field) === "string") return [field, text];
      const isJson = /^([[{"]|-?\d[\d.eE+-]*$|(true|false|null)$)/.test(text);
      return [field, isJson ? parseValue(`--edit ${field}`, text) : text];
    }),
  );
}

/** Ctrl-C and the end of input both mean no. */
function confirm(): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once("close", () => resolve(false));
    terminal.question("Approve? [y/N] ", (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
