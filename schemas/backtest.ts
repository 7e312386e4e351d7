import { z } from "zod";
import { jsonObject } from "./json.ts";
import { idCursorSchema, pageQuerySchema } from "./page.ts";

export const runBacktestSchema = z.strictObject({
  /** A whole graph. The runs are those of the published graph with its id. */
  graph: jsonObject,
  /** Whose runs to replay. Left out, the current version's. */
  version: z.number().int().positive().optional(),
  ...pageQuerySchema.shape,
  cursor: idCursorSchema("run"),
});
export type RunBacktest = z.infer<typeof runBacktestSchema>;

/** Each completes "41 of 500 runs". */
export const CHANGE_WORDING = {
  approval_removed: "would no longer need approval",
  approval_added: "would now need approval",
  approvals: "would need other approvals",
  outcome: "would end differently",
  calls: "would make other tool calls",
  output: "would give another output",
  path: "would take another path",
} as const;
export type RunChange = keyof typeof CHANGE_WORDING;
export const RUN_CHANGES = Object.keys(CHANGE_WORDING) as [RunChange, ...RunChange[]];

/** `ending` is the outcome, or the status of a run that has none. */
const courseSchema = z.object({ ending: z.string(), nodes: z.array(z.string()) });

export const replayedRunSchema = z.object({
  runId: z.string(),
  verdict: z.enum(["same", "different", "undetermined", "skipped"]),
  /** An undetermined run lists those that were certain before its record ran out. */
  changes: z.array(z.enum(RUN_CHANGES)),
  /** Why it is undetermined, or was skipped. */
  reason: z.string().nullable(),
  before: courseSchema,
  after: courseSchema.nullable(),
});
export type ReplayedRun = z.infer<typeof replayedRunSchema>;

export const backtestSchema = z.object({
  graphId: z.string(),
  version: z.number().int(),
  /** `own`: the caller may not read other people's runs, so only their own were replayed. */
  scope: z.enum(["all", "own"]),
  /** Newest first. */
  runs: z.array(replayedRunSchema),
  next: z.string().nullable(),
});
export type Backtest = z.infer<typeof backtestSchema>;

/** What a backtest has found, as sentences. */
export function describeBacktest(runs: ReplayedRun[]): string[] {
  const replayed = runs.filter(({ verdict }) => verdict !== "skipped");
  const line = (matching: ReplayedRun[], what: string): string[] =>
    matching.length === 0 ? [] : [`${matching.length} of ${replayed.length} runs ${what}.`];
  const judged = (verdict: ReplayedRun["verdict"]): ReplayedRun[] => runs.filter((run) => run.verdict === verdict);
  const skipped = runs.length - replayed.length;
  return [
    ...(replayed.length === 0 ? ["There is no ended run to replay."] : []),
    ...RUN_CHANGES.flatMap((change) =>
      line(
        replayed.filter(({ changes }) => changes.includes(change)),
        CHANGE_WORDING[change],
      ),
    ),
    ...line(judged("undetermined"), "would come to a step with no recorded result, so the end is undetermined"),
    ...line(judged("same"), "would go the same way"),
    ...(skipped > 0 ? [`${skipped} more could not be replayed.`] : []),
  ];
}
