import type { Json, JsonSchema } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { Memory, Tool } from "../engine/ports/calls.ts";
import { assembleTool } from "./assemble.ts";

type Args = { namespace: string; key: string; value: Json };

const KEY = { type: "string", description: "A short name for the fact." };

/** Long-term memory for models. The graph gives the namespace, so that a model cannot reach another person's. */
export function memoryTools(limits: Limits): Tool[] {
  const tool = (
    verb: string,
    description: string,
    properties: JsonSchema,
    use: (memory: Memory, args: Args) => Promise<unknown>,
  ): Tool => {
    const all = { namespace: { type: "string" }, ...properties };
    const input = { type: "object", properties: all, required: Object.keys(all), additionalProperties: false };
    const spec = { name: `memory.${verb}`, place: "config.memory", description, input, idempotent: true };
    const assembled = assembleTool(spec, limits, () => async (args, { memory }) => ({
      kind: "ok",
      value: await use(memory as Memory, args as Args),
    }));
    return { ...assembled, bound: ["namespace"] };
  };
  return [
    tool(
      "save",
      "Keeps a fact for later conversations.",
      { key: KEY, value: { type: "string" } },
      async (memory, args) => {
        await memory.put(args.namespace, args.key, args.value);
        return "Saved.";
      },
    ),
    tool("list", "Gives the facts kept from earlier conversations.", {}, async (memory, { namespace }) =>
      Object.fromEntries((await memory.list(namespace)).map(({ key, value }) => [key, value])),
    ),
    tool("forget", "Forgets a fact that was kept.", { key: KEY }, async (memory, args) => {
      await memory.delete(args.namespace, args.key);
      return "Forgotten.";
    }),
  ];
}
