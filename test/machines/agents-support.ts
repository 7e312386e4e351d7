import { agentsConfig } from "../../machines/agents.mjs";
import { startEngine } from "../support/engine.ts";
import { startModelServer } from "../support/model-server.ts";
import { scratchFolder } from "../support/process.ts";

export const ADA = { firstName: "Ada", lastName: "Example", phone: "+1 218 555 0101" };

/** An engine with the agents' config, a scripted model and a store of its own. Runs are started by `u1`. */
export async function startStore() {
  const server = await startModelServer();
  const config = agentsConfig({ models: { default: server.model }, store: { folder: scratchFolder() } });
  const app = await startEngine(config);
  const customer = app.as("u1", "requester");
  const start = async (graph: string, input, more = {}) =>
    app.settled(await customer.runs.start({ graph, input, ...more }));
  return {
    ...app,
    config,
    server,
    customer,
    start,
    say: (graph: string, content: string, more = {}) => start(graph, { messages: [{ role: "user", content }] }, more),
    /** All the text of a request to the model: the latest, unless told which. */
    sent: (index = -1) =>
      server
        .requests()
        .at(index)
        .messages.map(({ content }) => content)
        .join("\n"),
  };
}
