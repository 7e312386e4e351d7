import type { JsonSchema } from "../../schemas/json.ts";
import type { ArgsOf, Config, SchemaConfig, ToolConfig } from "./types.ts";

/** Adds types to a config and nothing else. */
export function defineConfig(config: Config): Config {
  return config;
}

/**
 * Adds types to a tool and nothing else. The arguments of `run` follow from a Zod `input`.
 *
 * @example
 * defineTool({ input: z.object({ amount: z.number() }), run: ({ amount }) => pay(amount) });
 */
export function defineTool<Input extends SchemaConfig = JsonSchema>(
  tool: ToolConfig<Input, ArgsOf<Input>>,
): ToolConfig<Input, ArgsOf<Input>> {
  return tool;
}
