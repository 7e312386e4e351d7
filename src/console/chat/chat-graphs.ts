import type { Graph } from "../../../schemas/graph.ts";
import { api } from "../state/api.ts";

/** Each graph must be read to know whether it can chat. */
const MAX_GRAPHS_READ = 100;

export interface ChatGraph {
  graph: Graph;
  /** The field that holds the conversation. */
  field: string;
}

function conversationField({ stateSchema, nodes }: Graph): string | undefined {
  if (stateSchema) return stateSchema.find(({ type, internal }) => type === "messages" && !internal)?.name;
  // Without a state schema, a conversation is implied by the nodes that hold one.
  const holder = nodes.find(({ type, config }) => type === "agent" || /^\w+$/.test(String(config?.messages ?? "")));
  return holder && String(holder.config?.messages ?? "messages");
}

/** The published graphs that have a conversation. `wanted` is looked at even if it is not among the first. */
export async function chatGraphs(wanted: string | undefined): Promise<ChatGraph[]> {
  const { items } = await api.graphs.list({ limit: MAX_GRAPHS_READ });
  const ids = new Set([...items.map(({ id }) => id), ...(wanted ? [wanted] : [])]);
  const versions = await Promise.all([...ids].map((id) => api.graphs.get(id)));
  return versions.flatMap(({ graph }) => {
    const field = conversationField(graph);
    return field === undefined ? [] : { graph, field };
  });
}
