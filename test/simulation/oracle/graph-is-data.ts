import { isSensitive, mayUse, PEOPLE } from "../world/config.ts";

const toolsOf = ({ config = {} }) => config.tools ?? (config.tool ? [config.tool] : []);

export function graphIsData({ world, ledger, commands, fail }) {
  return {
    event(event, run) {
      const command = commands.get(event.credential);
      if (command && command.tenant !== event.tenant)
        fail(`${command.id} has reached into the tenant ${event.tenant}.`);
      if (command?.user === "nil") fail(`${command.id} (${command.type}) took effect for someone with no role.`);
      if (event.decision === "approve" && [run.requester, ...run.editors].includes(event.user)) {
        fail(`${event.user} has approved in their own run ${run.id}.`);
      }
      if (event.event !== "graph_published") return;
      const { graph } = ledger.versionsOf(event.tenant, event.graphId).at(-1);
      const foreign = graph.nodes.flatMap(toolsOf).find((tool) => !mayUse(event.tenant, tool, false));
      if (foreign) fail(`The tenant ${event.tenant} has published a graph with the tool ${foreign}.`);
    },
    committed(_runs, requests) {
      for (const { id, votes, rows } of requests) {
        const { stages } = rows.at(-1);
        const stranger = votes.find(
          ({ user, stage }) => !PEOPLE[user].some((role) => stages[stage].roles.includes(role)),
        );
        if (stranger) fail(`${stranger.user} counts in ${id}, and has no role that it asks for.`);
      }
    },
    called({ tool, context, isStrict }, attempt) {
      if (!attempt) return;
      const { run, graph, nodeId } = attempt;
      if (context.tenant !== run.tenant || !mayUse(run.tenant, tool, isStrict)) fail(`${run.id} may not use ${tool}.`);
      if (!toolsOf(graph.nodes.find(({ id }) => id === nodeId)).includes(tool))
        fail(`"${nodeId}" does not name ${tool}.`);
      if (isSensitive(tool) && (context.state ?? context.context ?? context.memory))
        fail(`${tool} got more than its arguments.`);
    },
    announced({ data }, tenant) {
      if (ledger.runs.get(data.run.id).tenant !== tenant) fail(`The channel of ${tenant} heard of ${data.run.id}.`);
    },
    answered({ id, tenant, runId, user }, { value, error }) {
      if (user === "nil" && value) fail(`${id} was answered for someone with no role.`);
      if (!runId || ledger.runs.get(runId).tenant === tenant || error?.code === "unavailable") return;
      world.count("check: command from another tenant");
      if (error?.code !== "not_found") fail(`${id} has learnt that another tenant has the run ${runId}.`);
    },
  };
}
