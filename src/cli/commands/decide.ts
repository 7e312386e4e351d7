import { createInterface } from "node:readline";
import type { Api } from "../../../schemas/api.ts";
import type { ApprovalRequest, Decide, DecidedMany } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type Json, type JsonObject, own } from "../../../schemas/json.ts";
import { type Refuse, readBoolean, readNumber } from "../../graph/read/typed.ts";
import { type Connection, connect } from "../connect.ts";
import { requestLines, runLines } from "../format.ts";
import type { ConnectionOptions, WaitOption } from "../options.ts";
import { note, print, show } from "../output.ts";
import { parseValue } from "../read-input.ts";
import { UsageError } from "../report-error.ts";

type Verdict = Decide["decision"];
type Result = DecidedMany["results"][number];

interface DecideOptions extends ConnectionOptions, WaitOption {
  comment?: string;
  digest?: string[];
  onBehalfOf?: string;
  edit?: string[];
  yes?: boolean;
}

const MAX_REQUESTS = 100;

export const approve = (ids: string[], options: DecideOptions): Promise<void> => decide("approve", ids, options);
export const reject = (ids: string[], options: DecideOptions): Promise<void> => decide("reject", ids, options);
export const respond = (ids: string[], options: DecideOptions): Promise<void> => decide("respond", ids, options);

export function refuseLocalAdmin({ api, isLocalAdmin }: Connection): Api {
  if (!isLocalAdmin) return api;
  throw new CountersignError("not_eligible", "The local administrator cannot decide. Give --as USER or --key KEY.");
}

async function decide(decision: Verdict, ids: string[], options: DecideOptions): Promise<void> {
  const [id = "", ...more] = ids;
  if (ids.length > MAX_REQUESTS) throw new UsageError(`Decide at most ${MAX_REQUESTS} requests at once.`);
  if (new Set(ids).size < ids.length) throw new UsageError("Name each request once.");
  if (options.digest && options.digest.length !== ids.length) {
    throw new UsageError("Give one --digest for each request, in the same order.");
  }
  if (more.length > 0 && (options.edit || options.wait !== undefined)) {
    throw new UsageError("--edit and --wait take one request at a time.");
  }
  await connect(options, { calls: true }, (connection) => {
    refuseLocalAdmin(connection);
    return more.length > 0
      ? decideMany(connection.api, decision, ids, options)
      : decideOne(connection, decision, id, options);
  });
}

async function decideOne(
  { api, waiting }: Connection,
  decision: Verdict,
  id: string,
  options: DecideOptions,
): Promise<void> {
  const { comment, onBehalfOf } = options;
  const shown = await api.approvals.get(id);
  const edits = options.edit && readEdits(options.edit, shown);
  const tell = options.json ? note : print;
  tell(...requestLines(shown), ...(edits ? [`With edits: ${JSON.stringify(edits)}`] : []));
  const digest = options.digest?.[0] ?? shown.digest;
  // An edit can bring values into a call that the request has not shown.
  const preview = edits && (await api.approvals.preview(id, { edits, digest }));
  tell(...(preview?.calls ?? []).map(({ tool, args }) => `It would then call: ${tool} ${JSON.stringify(args)}`));
  if (!(await isConfirmed(decision, [shown], options))) return;
  const given = { decision, comment, edits, digest, previewed: preview?.digest, onBehalfOf };
  const request = await api.approvals.decide(id, given, waiting);
  show(options, request, [`The request is ${standingOf(request)}.`]);
  if (!options.json) print(...runLines(await api.runs.get(request.runId)));
}

/** A request that cannot be read is not decided, and does not hold up the others. */
async function decideMany(api: Api, decision: Verdict, ids: string[], options: DecideOptions): Promise<void> {
  const { comment, onBehalfOf } = options;
  const unread: Result[] = [];
  const shown: ApprovalRequest[] = [];
  for (const id of ids) {
    try {
      shown.push(await api.approvals.get(id));
    } catch (error) {
      if (!(error instanceof CountersignError && ["not_found", "forbidden"].includes(error.code))) throw error;
      unread.push({ id, ok: false, status: error.status, code: error.code, message: error.message });
    }
  }
  (options.json ? note : print)(...shown.flatMap(requestLines));
  if (!(await isConfirmed(decision, shown, options))) return;
  const decisions = shown.map(({ id, digest }) => ({
    ...{ id, decision, comment, onBehalfOf },
    digest: options.digest?.[ids.indexOf(id)] ?? digest,
  }));
  const decided = decisions.length > 0 ? (await api.approvals.decideMany({ decisions })).results : [];
  const results = [...decided, ...unread].sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  const lineOf = (result: Result): string =>
    `${result.id}: ${result.ok ? standingOf(result.request) : `refused (${result.code}): ${result.message}`}`;
  show(options, { results }, results.map(lineOf));
  if (results.some(({ ok }) => !ok)) process.exitCode = 1;
}

function standingOf({ status }: ApprovalRequest): string {
  return status === "pending" ? "still pending: it needs more decisions" : status;
}

function readEdits(pairs: string[], { editable }: ApprovalRequest): JsonObject {
  return Object.fromEntries(
    pairs.map((pair): [string, Json] => {
      const [, field, text] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
      if (field === undefined || text === undefined) throw new UsageError(`--edit takes FIELD=VALUE, not "${pair}".`);
      // A field that holds text stays text, even if the new text is all digits.
      const type = typeof own(editable, field);
      if (type === "string") return [field, text];
      const refuse: Refuse = (reason) => {
        throw new CountersignError("invalid_edit", `--edit ${field} is "${text}", ${reason}`);
      };
      if (type === "number" && text !== "null") return [field, readNumber(text, refuse)];
      if (type === "boolean" && text !== "null") return [field, readBoolean(text, refuse)];
      const isJson = /^([[{"]|-?\d[\d.eE+-]*$|(true|false|null)$)/.test(text);
      return [field, isJson ? parseValue(`--edit ${field}`, text) : text];
    }),
  );
}

async function isConfirmed(decision: Verdict, shown: ApprovalRequest[], { yes }: DecideOptions): Promise<boolean> {
  const pending = shown.filter(({ status }) => status === "pending").length;
  if (decision !== "approve" || pending === 0 || yes || !process.stdin.isTTY) return true;
  if (await confirm(shown.length > 1 ? `Approve these ${pending}?` : "Approve?")) return true;
  note("Nothing was decided.");
  process.exitCode = 1;
  return false;
}

/** Ctrl-C and the end of input both mean no. */
function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once("close", () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
