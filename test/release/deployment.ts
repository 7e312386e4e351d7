// The config under which every recorded database was made, and is opened again. Only add to it.
import { fileURLToPath } from "node:url";
import { LLMock } from "@copilotkit/aimock";
import { createEngine } from "../../src/index.ts";
import { manualClock } from "../support/clock.ts";

export const RELEASES = fileURLToPath(new URL("versions", import.meta.url));
const HELP = fileURLToPath(new URL("../../machines/help", import.meta.url));

/** It proposes one refund wherever it has tools, and otherwise answers. */
export async function startModel() {
  const mock = new LLMock({ host: "127.0.0.1", port: 0 });
  const toolCalls = [{ id: "call_1", name: "refund", arguments: '{"orderId":"proposed","amount":300}' }];
  const predicate = ({ tools, messages }) => tools?.length > 0 && messages.at(-1).role !== "tool";
  mock.addFixture({ match: { predicate }, response: { toolCalls } });
  mock.addFixture({ match: { predicate: () => true }, response: { content: "Done." } });
  await mock.start();
  return mock;
}

export async function openDeployment(db, model, { worker = "all", pay = async (_args) => {} } = {}) {
  const clock = manualClock();
  const input = { type: "object", properties: { orderId: { type: "string" }, amount: { type: "number" } } };
  const run = async (args) => {
    await pay(args);
    return { refunded: args.amount };
  };
  const engine = await createEngine({
    db,
    clock,
    worker,
    drainTimeout: "0ms",
    auditKey: "the audit key of the recorded databases",
    tools: { refund: { input, approval: { role: "manager", when: "amount > 100" }, run }, tick: { run: () => ({}) } },
    models: { default: { provider: "openai_compatible", baseUrl: `${model.url}/v1`, model: "any" } },
    collections: { help: { folder: HELP } },
  });
  const manager = (user) => engine.as({ user, roles: ["manager"] });
  return { engine, clock, manager, admin: engine.as({ user: "root", roles: ["admin"] }) };
}
