export function runKeepsVersion({ world, ledger, commands, fail }) {
  const currentWhenAsked = new Map();

  function checkStart({ graphVersion, credential }, run) {
    if (run.parent) {
      const pinned = run.parent.version.pins[run.row.parentNodeId];
      if (graphVersion !== pinned) fail(`The child ${run.id} is on version ${graphVersion}, and ${pinned} was pinned.`);
    } else if (graphVersion < currentWhenAsked.get(credential)) {
      fail(`${run.id} started on version ${graphVersion}, which had been replaced.`);
    }
  }

  /** Each edition of a graph marks its ordinary calls and its output. */
  function isOfVersion({ event, nodeId, source, target, output, args, toolCallId }, { nodes, edges, description }) {
    if (event === "node_started") return nodes.some(({ id }) => id === nodeId);
    if (event === "edge_selected") return edges.some((edge) => edge.source === source && edge.target === target);
    if (event === "run_completed") return output === description;
    return event !== "tool_called" || toolCallId !== undefined || (args.edition ?? description) === description;
  }

  return {
    asked({ id, type, tenant, body }) {
      if (type === "start") currentWhenAsked.set(id, ledger.versionsOf(tenant, body.graph).length);
    },
    event(event, run) {
      if (event.event === "graph_published") {
        const { length } = ledger.versionsOf(event.tenant, event.graphId);
        if (event.version !== length) fail(`Version ${event.version} of ${event.graphId} is its ${length}th.`);
      } else if (event.event === "run_started") checkStart(event, run);
      else if (event.event === "run_migrated") {
        if (commands.get(event.credential)?.body.version !== event.to) fail(`Nobody asked for ${run.id} to migrate.`);
      } else if (!isOfVersion(event, run.graph)) {
        fail(`${run.id} is on version ${run.version.version}, which does not have ${JSON.stringify(event)}.`);
      }
    },
    committed(runs) {
      for (const { id, row, version, tenant, graphId } of runs) {
        if (row.graphVersion !== version.version) fail(`${id} has moved to version ${row.graphVersion}.`);
        if (version !== ledger.versionsOf(tenant, graphId).at(-1)) world.count("check: step on a replaced version");
      }
    },
  };
}
