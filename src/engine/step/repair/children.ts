import { CountersignError } from "../../../../schemas/errors.ts";
import { canonicalJson, type Json, type JsonObject } from "../../../../schemas/json.ts";
import type { ChildrenTask } from "../../../nodes/activity.ts";
import type { InvokedWork } from "../../../nodes/kind.ts";
import { attempt } from "../../../nodes/node-error.ts";
import { checkItemCount } from "../children.ts";
import type { Children } from "../document.ts";
import { proposalOf } from "../turns/turn.ts";
import type { WorkingRun } from "../working-run.ts";

/** Children that have yet to start follow a changed state. One that has started cannot, so such a change is refused. */
export function redoChildren(run: WorkingRun, before: JsonObject): void {
  for (const [token, children] of run.all("children")) {
    const { nodeId, task, next, again, live, results } = children;
    const node = run.node(nodeId);
    const items = newItems(run, children, before);
    const inputOf = (state: JsonObject, list: Json[], index: number): string => {
      const item = list[index] ?? null;
      return canonicalJson(attempt(() => node.child?.input(run.variablesAt(node, state), item, index) ?? item));
    };
    for (const [runId, { index, status }] of Object.entries(live)) {
      if (status === "unstarted") continue;
      if (index >= items.length || inputOf(before, task.items, index) !== inputOf(run.state, items, index))
        throw refusal(
          nodeId,
          `the child run ${runId} has started with the old values. Correct that run, or fork this one.`,
        );
    }
    if (items === task.items) continue;
    const [done] =
      results.flat().find(([index]) => canonicalJson(task.items[index]) !== canonicalJson(items[index])) ?? [];
    if (done !== undefined)
      throw refusal(
        nodeId,
        `item ${done} has been worked already. Keep it in its place, or fork from an earlier step.`,
      );
    const isListed = (index: number): boolean => index < items.length;
    run.put(token, {
      ...children,
      task: { ...task, items },
      next: Math.min(next, items.length),
      again: again.filter(isListed),
      live: Object.fromEntries(Object.entries(live).filter(([, { index }]) => isListed(index))),
    });
  }
}

/** The task's own list, unless the change gives another. */
function newItems(run: WorkingRun, { nodeId, task, answers }: Children, before: JsonObject): Json[] {
  const node = run.node(nodeId);
  const proposal = answers === undefined ? undefined : proposalOf(run, nodeId, answers);
  const itemsIn = (state: JsonObject): Json[] => {
    const variables = run.variablesAt(node, state);
    if (proposal?.offer?.kind === "graph")
      return [
        { ...(proposal.call.args as JsonObject), ...(proposal.offer.bound.values.render(variables) as JsonObject) },
      ];
    const { items } = (node.work as InvokedWork).start(variables, state) as ChildrenTask;
    checkItemCount(run, items);
    return items;
  };
  const [was, now] = [attempt(() => itemsIn(before)), attempt(() => itemsIn(run.state))];
  if (canonicalJson(was) === canonicalJson(now)) return task.items;
  if (!now.ok) throw refusal(nodeId, `they cannot be used: ${now.fault.message}`);
  return now.value;
}

function refusal(nodeId: string, why: string): CountersignError {
  return new CountersignError("invalid_request", `"${nodeId}" works from these values, and ${why}`);
}
