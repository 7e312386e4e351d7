import type { z } from "zod";
import type { ApprovalRuleConfig } from "../../schemas/approval.ts";
import type { channelConfigSchema } from "../../schemas/channel.ts";
import type {
  GraphSource,
  HttpConfig,
  httpCallSchema,
  mcpServerSchema,
  modelConfigSchema,
  Secret,
  scheduleConfigSchema,
  webhookConfigSchema,
} from "../../schemas/config.ts";
import type { collectionConfigSchema, databaseConfigSchema, sqlCallSchema } from "../../schemas/data-config.ts";
import type { EvaluatorFunction } from "../../schemas/evaluator.ts";
import type { InspectConfig } from "../../schemas/inspect.ts";
import type { JsonObject } from "../../schemas/json.ts";
import type { LangChainTool } from "../../schemas/langchain-tool.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { oidcConfigSchema } from "../../schemas/oidc.ts";
import type { ProvidersConfig } from "../../schemas/provider.ts";
import type { ToolContext } from "../engine/ports/calls.ts";
import type { Clock } from "../engine/ports/clock.ts";
import type { Logger } from "../engine/ports/logger.ts";
import type { WorkerMode } from "../engine/types.ts";

/** A Zod schema or a JSON Schema. */
export type SchemaConfig = z.core.$ZodType | { readonly [keyword: string]: unknown };

/** What `run` is given: the output of a Zod schema, or else any JSON object. */
export type ArgsOf<Input> = Input extends z.core.$ZodType ? z.output<Input> : JsonObject;

export interface ToolConfig<Input extends SchemaConfig = SchemaConfig, Args = JsonObject> {
  description?: string;
  /** Left out, the tool takes any object. */
  input?: Input;
  output?: SchemaConfig;
  /** The least approval that any graph must get before a call. It makes the tool sensitive. */
  approval?: ApprovalRuleConfig | ApprovalRuleConfig[];
  /** Whether a call that got no definite answer may be repeated with the same idempotency key. */
  idempotent?: boolean;
  timeout?: string;
  /** Its result is an agent's answer, so the model is not asked again. */
  returnDirect?: boolean;
  /** The state fields that the tool may update. */
  writes?: string[];
  /** Left out, every tenant may use it. */
  tenants?: string[];
  run?(args: Args, context: ToolContext): unknown;
  /** A request to make, in place of `run`. */
  http?: z.input<typeof httpCallSchema>;
  /** Statements to run on a declared database, in place of `run`. */
  sql?: z.input<typeof sqlCallSchema>;
  /** A LangChain tool, in place of `run` and `input`. */
  tool?: LangChainTool;
}

/** A tool whose `run` has argument types of its own, as one from `defineTool` does. */
type TypedTool = Omit<ToolConfig, "run"> & { run?: CallableFunction };

export type OidcConfig = z.input<typeof oidcConfigSchema>;
export type ChannelConfig = z.input<typeof channelConfigSchema>;
export type McpServerConfig = z.input<typeof mcpServerSchema>;
export type ModelConfig = z.input<typeof modelConfigSchema>;
export type DatabaseConfig = z.input<typeof databaseConfigSchema>;
export type CollectionConfig = z.input<typeof collectionConfigSchema>;
export type ScheduleConfig = z.input<typeof scheduleConfigSchema>;
export type WebhookConfig = z.input<typeof webhookConfigSchema>;

/** What the operator gives to graphs, and how the engine runs. */
export interface Config {
  /** `file:PATH`, `:memory:` or `postgres://USER:PASSWORD@HOST/DATABASE`. */
  db?: string;
  tools?: Record<string, ToolConfig | TypedTool | LangChainTool>;
  /** MCP servers, each with the tools that graphs may use. */
  mcp?: Record<string, McpServerConfig>;
  models?: Record<string, ModelConfig>;
  /** Lets admins add providers at these hosts, and gives the key that encrypts their API keys. */
  providers?: ProvidersConfig;
  /** SQLite files. Each gives the tools `NAME.tables`, `NAME.describe` and `NAME.query`. */
  databases?: Record<string, DatabaseConfig>;
  /** Documents or rows to search. Each gives the tool `NAME.search`. */
  collections?: Record<string, CollectionConfig>;
  webhooks?: Record<string, WebhookConfig>;
  schedules?: Record<string, ScheduleConfig>;
  /** Where notifications go. */
  channels?: Record<string, ChannelConfig>;
  /** Files or folders to publish at start. */
  graphs?: GraphSource[];
  /** The hosts that the built-in `http.request` tool may reach. */
  http?: HttpConfig;
  /** Gives graphs the tools `memory.save`, `memory.list` and `memory.forget`. */
  memory?: boolean;
  /** Functions that experiments can score with. */
  evaluators?: Record<string, EvaluatorFunction>;
  limits?: Partial<Limits>;
  /** Where people reach the server, with its path prefix if it has one. */
  publicUrl?: string;
  /** Stately's inspector: where its page is, or `false` to turn it off, and one that is sent every run. */
  inspect?: InspectConfig;
  /** The identity provider that people sign in with. */
  oidc?: OidcConfig;
  /** How long a browser stays signed in. */
  sessionLifetime?: string;
  /** With a list, the first seals new history and the others still verify old history. */
  auditKey?: Secret | Secret[];
  clock?: Clock;
  logger?: Logger;
  worker?: WorkerMode;
  /** How long completed and cancelled runs are kept. Left out: for ever. */
  retention?: string;
  /** Makes OpenTelemetry spans, through the SDK that the process has registered. */
  tracing?: boolean;
  /** How long `close` lets calls in flight finish. */
  drainTimeout?: string;
}
