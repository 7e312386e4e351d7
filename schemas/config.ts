import { z } from "zod";
import { publicUrlSchema } from "./addresses.ts";
import { isTimeZone } from "./calendar.ts";
import { channelConfigSchema } from "./channel.ts";
import { conditionSchema } from "./condition.ts";
import { approvalSchema, isBaseUrl, refuseUndefinedRestrictions, tenantsSchema } from "./config-parts.ts";
import { collectionConfigSchema, databaseConfigSchema, sqlCallSchema } from "./data-config.ts";
import { durationSchema, retentionSchema, timeoutSchema } from "./duration.ts";
import type { EvaluatorFunction } from "./evaluator.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { inspectConfigSchema } from "./inspect.ts";
import { isObject, jsonObject, jsonValue } from "./json.ts";
import { isLangChainTool, type LangChainTool } from "./langchain-tool.ts";
import { limitsSchema } from "./limits.ts";
import { oidcConfigSchema } from "./oidc.ts";
import { providersConfigSchema } from "./provider.ts";
import { secretSchema, secretsSchema } from "./secret.ts";
import { sessionLifetimeSchema } from "./session.ts";

export type { Secret } from "./secret.ts";

function withMethods(...names: string[]): z.ZodType<unknown> {
  return z.custom((value) => isObject(value) && names.every((name) => typeof value[name] === "function"), {
    error: `expected an object with the methods ${names.join(", ")}`,
  });
}

const NAME_RULE = "expected a name of up to 128 letters, digits, dots, colons, dashes or underscores";
const entryNameSchema = z.string().regex(/^[A-Za-z0-9_][\w.:-]{0,127}$/, { error: NAME_RULE });

/** Each key is a name by which graphs or URLs refer to the entry. */
function named<T extends z.ZodType>(entry: T): z.ZodRecord<z.ZodString, T> {
  return z.record(entryNameSchema, entry, {
    error: (issue) => (issue.code === "invalid_key" ? NAME_RULE : "expected an object that maps names to definitions"),
  });
}

export const HTTP_METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"] as const;
export type HttpMethod = (typeof HTTP_METHODS)[number];

/** Every string is a template over the tool's arguments and `env.NAME`. */
export const httpCallSchema = z.strictObject({
  method: z.enum(HTTP_METHODS).default("GET"),
  url: z.string().min(1),
  headers: z.record(z.string(), z.string()).optional(),
  query: jsonObject.optional(),
  body: jsonValue.optional(),
});
export type HttpCallConfig = z.output<typeof httpCallSchema>;

const valueSchema = z.custom<object>(isObject, { error: "expected a Zod schema or a JSON Schema" });

export const toolConfigSchema = z
  .strictObject({
    description: z.string().optional(),
    input: valueSchema.optional(),
    output: valueSchema.optional(),
    approval: approvalSchema.optional(),
    idempotent: z.boolean().optional(),
    timeout: timeoutSchema.optional(),
    returnDirect: z.boolean().optional(),
    writes: z.array(z.string().min(1)).optional(),
    tenants: tenantsSchema.optional(),
    run: z
      .custom<(args: unknown, context: unknown) => unknown>((value) => typeof value === "function", {
        error: "expected a function",
      })
      .optional(),
    http: httpCallSchema.optional(),
    sql: sqlCallSchema.optional(),
    tool: z
      .custom<LangChainTool>(isLangChainTool, { error: "expected a LangChain tool, such as tool(...) returns" })
      .optional(),
  })
  .superRefine(refuseUndefinedRestrictions)
  .refine(({ run, http, sql, tool }) => [run, http, sql, tool].filter((way) => way !== undefined).length === 1, {
    error: "give either run, a function, or http, a request, or sql, a statement, or tool, a LangChain tool",
  })
  .refine(({ tool, input }) => tool === undefined || input === undefined, {
    path: ["input"],
    error: "a LangChain tool has its own schema. Remove this one",
  });
export type ParsedTool = z.output<typeof toolConfigSchema>;

/** What a server's entry says of all its tools, and a tool's entry of itself. */
const mcpPolicy = {
  approval: approvalSchema.optional(),
  idempotent: z.boolean().optional(),
  timeout: timeoutSchema.optional(),
  tenants: tenantsSchema.optional(),
};

const mcpToolSchema = z
  .strictObject({
    ...mcpPolicy,
    description: z.string().optional(),
    input: valueSchema.optional(),
    output: valueSchema.optional(),
    returnDirect: z.boolean().optional(),
  })
  .superRefine(refuseUndefinedRestrictions);
export type ParsedMcpTool = z.output<typeof mcpToolSchema>;

export const mcpServerSchema = z
  .strictObject({
    command: z.string().min(1).optional(),
    args: z.array(z.string()).optional(),
    cwd: z.string().min(1).optional(),
    env: z.record(z.string(), secretSchema.optional()).optional(),
    url: secretSchema.optional(),
    headers: z.record(z.string(), secretSchema.optional()).optional(),
    /** The allowlist. */
    tools: z
      .union([z.array(entryNameSchema), named(mcpToolSchema)], {
        error: "expected a list of the tools to allow, or an object that maps each to its policy",
      })
      .refine((tools) => Object.keys(tools).length > 0, { error: "name at least one tool to allow" }),
    ...mcpPolicy,
    connectTimeout: timeoutSchema.default("20s"),
    /** Whether the engine refuses to start without it. */
    required: z.boolean().default(false),
  })
  .superRefine(refuseUndefinedRestrictions)
  .refine(
    ({ command, args, cwd, env, headers, ...rest }) =>
      "url" in rest ? !(command || args || cwd || env) : command !== undefined && !headers,
    { error: "give either command, with any args, cwd and env, or url, with any headers" },
  );
export type ParsedMcpServer = z.output<typeof mcpServerSchema>;

/** Turns on the built-in `http.request` tool. */
export const httpConfigSchema = z
  .strictObject({
    hosts: z.array(z.string().min(1)),
    approval: approvalSchema.optional(),
    timeout: timeoutSchema.optional(),
    tenants: tenantsSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions);
export type HttpConfig = z.output<typeof httpConfigSchema>;

/** Providers take a tool of their own as an entry of `tools`, or as other fields of the request. */
const hostedToolSchema = z
  .strictObject({ tool: jsonObject.optional(), options: jsonObject.optional() })
  .refine(({ tool, options }) => tool !== undefined || options !== undefined, {
    error: "give tool, an entry for the request's tools, or options, other fields of the request",
  });

export const modelConfigSchema = z
  .strictObject({
    provider: z.enum(["openai", "ollama", "openai_compatible"]),
    model: z.string().min(1),
    baseUrl: z
      .string()
      .refine(isBaseUrl, { error: "expected an http or https URL with no credentials or query" })
      .optional(),
    apiKey: secretSchema.optional(),
    temperature: z.number().min(0).max(2).optional(),
    maxTokens: z.number().int().positive().optional(),
    /** How to ask for JSON. The other two are for servers that refuse `json_schema`. */
    structuredOutput: z.enum(["json_schema", "json_object", "prompt"]).default("json_schema"),
    hostedTools: named(hostedToolSchema).default({}),
    timeout: timeoutSchema.optional(),
    tenants: tenantsSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions)
  .refine((model) => model.provider !== "openai_compatible" || model.baseUrl !== undefined, {
    path: ["baseUrl"],
    error: 'an openai_compatible model needs one, such as "http://127.0.0.1:8000/v1"',
  });
export type ParsedModel = z.output<typeof modelConfigSchema>;

export const webhookConfigSchema = z
  .strictObject({
    graph: graphIdSchema,
    scheme: z.enum(["standard", "github", "stripe", "slack"]).default("standard"),
    /** With a list, a signature made with any of them is accepted. */
    secret: secretsSchema.optional(),
    /** A condition over `body` and `headers`. A delivery that fails it is acknowledged, and does nothing. */
    filter: conditionSchema.optional(),
    /** A template over `body` and `headers`: the run's input, or the signal's payload. Left out, it is the body. */
    input: z
      .union([z.string(), z.custom<z.output<typeof jsonObject>>(isObject, { error: "expected an object" })])
      .optional(),
    /** A template over `body`: the id or e-mail address of the person who asks. */
    requester: z.string().min(1).optional(),
    unknownRequester: z.enum(["refuse", "accept"]).optional(),
    /** A template over `body`: the business key of the run. */
    key: z.string().min(1).optional(),
    /** A template over `body`. With it, a delivery sends this signal to the run that has the key, and starts none. */
    signal: z.string().min(1).optional(),
    tenant: nameSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions);
export type ParsedWebhook = z.output<typeof webhookConfigSchema>;

export const scheduleConfigSchema = z
  .strictObject({
    graph: graphIdSchema,
    cron: z.string().min(1).max(500),
    timeZone: z
      .string()
      .refine(isTimeZone, { error: 'expected an IANA time zone such as "Europe/Paris"' })
      .default("UTC"),
    /** A template over `scheduledAt` and `local`. */
    input: jsonObject.optional(),
    /** Of the moments that passed while no process ran, whether the latest still starts a run. */
    missed: z.enum(["latest", "skip"]).default("latest"),
    tenant: nameSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions);
export type ParsedSchedule = z.output<typeof scheduleConfigSchema>;

/** A graph file, or a folder of them. */
const graphSourceSchema = z.union(
  [
    z.string().min(1),
    z.strictObject({ path: z.string().min(1), tenant: nameSchema.optional() }).superRefine(refuseUndefinedRestrictions),
  ],
  { error: "expected a path or { path, tenant }" },
);
export type GraphSource = z.output<typeof graphSourceSchema>;

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  db: z.string().min(1).optional(),
  tools: named(z.preprocess((tool) => (isLangChainTool(tool) ? { tool } : tool), toolConfigSchema)).default({}),
  mcp: named(mcpServerSchema).default({}),
  models: named(modelConfigSchema).default({}),
  providers: providersConfigSchema.optional(),
  databases: named(databaseConfigSchema).default({}),
  collections: named(collectionConfigSchema).default({}),
  webhooks: named(webhookConfigSchema).default({}),
  schedules: named(scheduleConfigSchema).default({}),
  channels: named(channelConfigSchema.superRefine(refuseUndefinedRestrictions)).default({}),
  graphs: z.array(graphSourceSchema, { error: 'expected a list of files or folders, such as ["graphs"]' }).default([]),
  http: httpConfigSchema.optional(),
  /** Gives graphs the tools `memory.save`, `memory.list` and `memory.forget`. */
  memory: z.boolean().default(false),
  evaluators: named(
    z.custom<EvaluatorFunction>((value) => typeof value === "function", { error: "expected a function" }),
  ).default({}),
  limits: limitsSchema.prefault({}),
  publicUrl: publicUrlSchema.optional(),
  inspect: inspectConfigSchema.prefault({}),
  oidc: oidcConfigSchema.optional(),
  sessionLifetime: sessionLifetimeSchema.default("12h"),
  /** With a list, the first seals new history and the others still verify old history. */
  auditKey: secretsSchema.optional(),
  clock: withMethods("now", "schedule").optional(),
  logger: withMethods("info", "warn", "error").optional(),
  worker: z.enum(["all", "own", "none"]).default("all"),
  /** How long completed and cancelled runs are kept. Left out: for ever. */
  retention: retentionSchema.optional(),
  /** Whether to make OpenTelemetry spans. */
  tracing: z.boolean().default(false),
  drainTimeout: durationSchema.default("20s"),
});
export type ParsedConfig = z.output<typeof configSchema>;
