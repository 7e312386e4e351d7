import { startEngine } from "./engine.ts";
import { chain, field, node, recordingTool, refundTool } from "./graphs.ts";
import { startModelServer } from "./model-server.ts";

export const QUESTION = { messages: [{ role: "user", content: "Help me with order A1" }] };
export const CHAT_FIELDS = [field("messages", "messages"), field("answer", "string"), field("customer", "string")];

export const calls = (...list) => ({ calls: list.map(([name, args, id]) => ({ name, args, id })) });

/** A graph of one agent, `bot`, that saves its answer. */
export function agentGraph(config = {}, fields = []) {
  return chain(
    "chat",
    [...CHAT_FIELDS, ...fields],
    node("bot", "agent", { tools: ["lookup", "refund"], saveAs: "answer", ...config }),
  );
}

/** An engine with a scripted model, an ordinary tool `lookup` and a sensitive tool `refund`. */
export async function startAgent({
  lookup: lookupTool = {},
  refund: refundOverrides = {},
  tools = {},
  ...config
} = {}) {
  const server = await startModelServer();
  const input = {
    type: "object",
    properties: { orderId: { type: "string" }, customer: { type: "string" } },
    required: ["orderId"],
  };
  const lookup = recordingTool({
    description: "Finds an order",
    input,
    run: async ({ orderId }) => ({ orderId, total: 250 }),
    ...lookupTool,
  });
  const refund = refundTool({ run: async ({ amount }) => ({ refunded: amount }), ...refundOverrides });
  const app = await startEngine({
    models: { default: server.model },
    tools: { lookup: lookup.tool, refund: refund.tool, ...tools },
    ...config,
  });
  /** The results that the model was sent in its latest request, as `[call id, content]`. */
  const told = () =>
    server
      .requests()
      .at(-1)
      .messages.filter(({ role }) => role === "tool")
      .map((message) => [message.tool_call_id, message.content]);
  return { app, server, told, lookups: lookup.calls, refunds: refund.calls };
}
