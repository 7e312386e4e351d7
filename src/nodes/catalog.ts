import type { Stage } from "../../schemas/approval.ts";
import type { JsonSchema } from "../../schemas/json.ts";
import type { CompiledCondition } from "../expressions/types.ts";

/** One rule of a tool's floor, with names folded. */
export interface ApprovalRule extends Stage {
  /** Its variables are the tool's arguments. If it cannot be evaluated, the rule applies. */
  when?: Pick<CompiledCondition, "source" | "formula">;
  allowSelfApproval: boolean;
  allowDelegation?: boolean;
}

/** A rule as the engine holds it, which can also be tested against a call. */
export interface EnforcedRule extends ApprovalRule {
  when?: CompiledCondition;
}

export interface ToolInfo {
  name: string;
  description: string;
  input: JsonSchema;
  output?: JsonSchema;
  /** A tool is sensitive if it has any rule. */
  approval: ApprovalRule[];
  idempotent: boolean;
  /** Whether its schema can change a given argument (a Zod transform, say), so that the proof cannot know the value. */
  reshapesArgs: boolean;
  /** The fields that its `command()` may update. Undefined for a tool that returns no commands. */
  writes?: string[];
  /** Its result is an agent's answer, so the model is not asked again. */
  returnDirect?: boolean;
  /** Arguments that a graph must give. A model is never told of them and can never set them. */
  bound?: string[];
}

/** What the operator gives one tenant's graphs. */
export interface Catalog {
  tools: ReadonlyMap<string, ToolInfo>;
  /** By every name under which a node may ask for one: its key, its id, and `provider/id`. */
  models: ReadonlyMap<string, { hostedTools?: string[] }>;
  /** Whether a model that is not listed may still be found in the store when it is called. */
  mayLackModels?: boolean;
}

/** Only what these types declare, without the functions and secrets of the tools and models that implement them. */
export function plainCatalog({ tools, models, mayLackModels }: Catalog): Catalog {
  return {
    tools: new Map([...tools].map(([name, tool]) => [name, plainTool(tool)])),
    models: new Map([...models].map(([name, { hostedTools }]) => [name, { hostedTools }])),
    mayLackModels,
  } satisfies Record<keyof Catalog, unknown>;
}

function plainTool(tool: ToolInfo): ToolInfo {
  const { name, description, input, output, idempotent, reshapesArgs, writes, returnDirect, bound } = tool;
  const approval = tool.approval.map(({ when, ...rule }) => ({
    ...rule,
    when: when && { source: when.source, formula: when.formula },
  }));
  const plain = { name, description, input, output, approval, idempotent, reshapesArgs, writes, returnDirect, bound };
  return plain satisfies Record<keyof ToolInfo, unknown>;
}
