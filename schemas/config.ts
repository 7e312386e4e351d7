import { z } from "zod";
import { publicUrlSchema } from "./addresses.ts";
import { approvalRuleSchema } from "./approval.ts";
import { isTimeZone } from "./calendar.ts";
import { channelConfigSchema } from "./channel.ts";
import { conditionSchema } from "./condition.ts";
import { durationSchema, retentionSchema, timeoutSchema } from "./duration.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { isObject, jsonObject, jsonValue } from "./json.ts";
import { limitsSchema } from "./limits.ts";
import { oidcConfigSchema } from "./oidc.ts";
import { secretSchema, secretsSchema } from "./secret.ts";
import { sessionLifetimeSchema } from "./session.ts";

export { type Secret, secretSchema } from "./secret.ts";

const tenantsSchema = z.array(nameSchema).min(1, { error: "name at least one tenant, or remove the key to allow all" });

const approvalSchema = z.union(
  [
    approvalRuleSchema,
    z.array(approvalRuleSchema).min(1, { error: "give at least one rule, or remove the key if no approval is needed" }),
  ],
  { error: "expected a rule or a list of rules; remove the key if no approval is needed" },
);

/** These keys restrict. One that a lookup or a typo left undefined must not pass for "no restriction". */
function refuseUndefinedRestrictions(config: object, context: z.RefinementCtx): void {
  for (const [key, value] of Object.entries(config)) {
    if (
      value !== undefined ||
      !["approval", "tenants", "tenant", "filter", "requester", "signal", "events", "graphs"].includes(key)
    )
      continue;
    const message = "is undefined, which would silently drop the restriction. Give it a value, or remove the key";
    context.addIssue({ code: "custom", path: [key], message });
  }
}

function withMethods(...names: string[]): z.ZodType<unknown> {
  return z.custom((value) => isObject(value) && names.every((name) => typeof value[name] === "function"), {
    error: `expected an object with the methods ${names.join(", ")}`,
  });
}

/** Each key is a name by which graphs or URLs refer to the entry. */
function named<T extends z.ZodType>(entry: T): z.ZodRecord<z.ZodString, T> {
  return z.record(z.string().regex(/^[A-Za-z0-9_][\w.:-]{0,127}$/), entry, {
    error: (issue) =>
      issue.code === "invalid_key"
        ? "expected a name of up to 128 letters, digits, dots, colons, dashes or underscores"
        : "expected an object that maps names to definitions",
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
  })
  .superRefine(refuseUndefinedRestrictions)
  .refine((tool) => (tool.run === undefined) !== (tool.http === undefined), {
    error: "give either run, a function, or http, a request",
  });
export type ParsedTool = z.output<typeof toolConfigSchema>;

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

function isBaseUrl(text: string): boolean {
  return /^https?:\/\/[^@/?#]+(\/[^?#]*)?$/i.test(text) && URL.canParse(text);
}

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
  tools: named(toolConfigSchema).default({}),
  models: named(modelConfigSchema).default({}),
  webhooks: named(webhookConfigSchema).default({}),
  schedules: named(scheduleConfigSchema).default({}),
  channels: named(channelConfigSchema.superRefine(refuseUndefinedRestrictions)).default({}),
  graphs: z.array(graphSourceSchema, { error: 'expected a list of files or folders, such as ["graphs"]' }).default([]),
  http: httpConfigSchema.optional(),
  /** Gives graphs the tools `memory.save`, `memory.list` and `memory.forget`. */
  memory: z.boolean().default(false),
  limits: limitsSchema.prefault({}),
  publicUrl: publicUrlSchema.optional(),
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
