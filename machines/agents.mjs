// What the examples with agents need of an operator.
import { fileURLToPath } from "node:url";
import { storeTools } from "./store/tools.mjs";

const GRAPHS = [
  "support-chat",
  "sql-analyst",
  "sql-analyst-reviewed",
  "sql-analyst-scoped",
  "music-store",
  "supervisor",
  "catalogue-worker",
  "sales-worker",
  "agent-network",
];
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** `store` says where the store's database comes from and is kept, as for `storeTools`. */
export function agentsConfig({ models, store }) {
  const { databases, collections, tools } = storeTools(store);
  return {
    graphs: GRAPHS.map((name) => here(`${name}.json`)),
    models,
    memory: true,
    databases,
    collections: { ...collections, help: { folder: here("help"), description: "It holds the store's help pages." } },
    tools,
  };
}
