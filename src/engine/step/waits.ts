import { addPeriod } from "../../../schemas/calendar.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Json } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { WaitOutput, WaitTask } from "../../nodes/activity.ts";
import type { Actor } from "../actor.ts";
import type { WorkingRun } from "./working-run.ts";

const MAX_KEPT_SIGNALS = 1000;

export function startWait(
  run: WorkingRun,
  { id: nodeId }: PlannedNode,
  { signals, moment, period, timeZone }: WaitTask,
): void {
  const dueAt = period ? addPeriod(run.around.now, period, timeZone) : moment;
  const token = run.add({ kind: "wait", nodeId, signals, dueAt });
  if (dueAt !== undefined && dueAt <= run.around.now) run.reports.push({ token, output: {} });
  const what = dueAt === undefined ? { signals } : { until: new Date(dueAt).toISOString() };
  run.trace.push({ event: "wait_started", nodeId, ...what });
}

/** Keeps a signal until a wait takes it. It must fit every wait that could, so that none can fail on it later. */
export function receiveSignal(run: WorkingRun, by: Actor, name: string, payload: Json): void {
  if (run.cancelled || run.context.result) {
    throw new CountersignError("wrong_status", `This run has ended, so nothing will take the signal "${name}".`);
  }
  const declared = [...run.program.plan.nodes.values()].flatMap((node) =>
    (node.signals ?? []).map((signal) => ({ node, ...signal })),
  );
  const takers = declared.filter((signal) => signal.name === name);
  if (takers.length === 0) {
    const hint =
      didYouMean(
        name,
        declared.map((signal) => signal.name),
      ) || " A child run takes its own signals.";
    throw new CountersignError("invalid_request", `No node of this run waits for a signal "${name}".${hint}`);
  }
  for (const { node, check } of takers) {
    const checked = check(payload, "payload");
    const problem = checked.ok ? run.outputFault(node.id, { signal: name, payload })?.message : checked.message;
    if (problem) throw new CountersignError("invalid_input", `The signal "${name}" is refused: ${problem}`);
  }
  const signals = [...run.signals, { name, payload }];
  const tooMany =
    signals.length > MAX_KEPT_SIGNALS && `A run keeps at most ${MAX_KEPT_SIGNALS} signals that no wait has taken.`;
  const problem = tooMany || run.program.plan.state.sizeProblem(signals, "The signals that are kept");
  if (problem) throw new CountersignError("too_large", problem);
  run.signals = signals;
  run.trace.push({ event: "signal_received", signal: name, payload, user: by.user, credential: by.credential });
}

/** Gives the oldest kept signal that is waited for to all that wait for it. Returns whether there was one. */
export function takeSignal(run: WorkingRun): boolean {
  const waits = run.signals.length === 0 || run.failure ? [] : run.all("wait");
  const signal = run.signals.find(({ name }) => waits.some(([, wait]) => wait.signals.includes(name)));
  if (!signal) return false;
  run.signals = run.signals.filter((other) => other !== signal);
  const output: WaitOutput = { signal: signal.name, payload: signal.payload };
  for (const [token, wait] of waits) if (wait.signals.includes(signal.name)) run.reports.push({ token, output });
  return true;
}
