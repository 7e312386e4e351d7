import { bruteForce } from "../../graph/support/brute-force.ts";

const MAX_STATES = 1500;

export function provedGate({ world, ledger, fail }) {
  return {
    event(event, run) {
      // Only a config that the proof has not seen can leave a published graph without its approvals.
      if (event.error?.code === "approval_required" && !world.hasBeenStrict) {
        fail(`The run ${run.id} came to "${event.nodeId}" without its approvals.`);
      }
      if (event.event !== "graph_published") return;
      const { graph } = ledger.versionsOf(event.tenant, event.graphId).at(-1);
      const plain = world.designs.get(graph.description)?.plain;
      const bypasses = plain && bruteForce(plain, { maxStates: MAX_STATES });
      if (bypasses) world.count("check: published graph searched for bypasses");
      if (bypasses?.size > 0)
        fail(`${graph.description} is published, and a run can reach ${[...bypasses.keys()]} unapproved.`);
    },
    answered({ type, graph }, { error }) {
      if (type !== "publish") return;
      for (const { severity, code, nodeId, path } of error?.diagnostics ?? []) {
        if (severity === "error") world.count(`diagnostic: ${code}`);
        if (code !== "approval_required") continue;
        const start = graph.nodes.find((node) => node.type === "start").id;
        if (path?.[0] !== start || path.at(-1) !== nodeId) fail(`The refusal of "${nodeId}" shows the path ${path}.`);
      }
    },
  };
}
