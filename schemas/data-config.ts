import { z } from "zod";
import { approvalSchema, isBaseUrl, refuseUndefinedRestrictions, tenantsSchema } from "./config-parts.ts";
import { durationSchema, timeoutSchema } from "./duration.ts";
import { secretSchema } from "./secret.ts";

export const MAX_SEARCH_RESULTS = 50;
const DATABASE_TOOLS = ["tables", "describe", "query"] as const;

const text = z.string().min(1);

const scopeSchema = z.strictObject({
  /** The argument that a graph must give to each of the database's tools, and the parameter of the conditions. */
  argument: z
    .string()
    .regex(/^[A-Za-z]\w{0,63}$/, { error: "expected a name of letters, digits and underscores" })
    .refine((name) => name !== "sql" && name !== "tables", {
      error: "the tools already have an argument of this name",
    }),
  /** For each visible table or view, a SQL condition or "shared". */
  tables: z.record(text, text).refine((tables) => Object.keys(tables).length > 0, { error: "list at least one table" }),
});

export const databaseConfigSchema = z
  .strictObject({
    path: text,
    description: z.string().optional(),
    tools: z.array(z.enum(DATABASE_TOOLS)).default([...DATABASE_TOOLS]),
    scope: scopeSchema.optional(),
    /** For `NAME.query`. */
    approval: approvalSchema.optional(),
    tenants: tenantsSchema.optional(),
    maxRows: z.number().int().min(1).max(100_000).default(100),
    maxBytes: z
      .number()
      .int()
      .min(256)
      .max(64 * 1024 * 1024)
      .default(64 * 1024),
    sampleRows: z.number().int().min(0).max(20).optional(),
    timeout: timeoutSchema.default("10s"),
  })
  .superRefine(refuseUndefinedRestrictions);
export type ParsedDatabase = z.output<typeof databaseConfigSchema>;

const stepSchema = z.union([text, z.strictObject({ statement: text, orFail: text.optional() })], {
  error: "expected SQL, or { statement, orFail }",
});

export const sqlCallSchema = z
  .strictObject({
    database: text,
    statement: text.optional(),
    statements: z.array(stepSchema).min(1).max(100).optional(),
  })
  .refine((call) => (call.statement === undefined) !== (call.statements === undefined), {
    error: "give either statement or statements",
  });
export type SqlCallConfig = z.output<typeof sqlCallSchema>;

const embeddingSchema = z
  .strictObject({
    provider: z.enum(["openai", "ollama", "openai_compatible"]),
    model: text,
    baseUrl: z
      .string()
      .refine(isBaseUrl, { error: "expected an http or https URL with no credentials or query" })
      .optional(),
    apiKey: secretSchema.optional(),
    dimensions: z.number().int().positive().optional(),
  })
  .refine((model) => model.provider !== "openai_compatible" || model.baseUrl !== undefined, {
    path: ["baseUrl"],
    error: 'an openai_compatible model needs one, such as "http://127.0.0.1:8000/v1"',
  });
export type ParsedEmbedding = z.output<typeof embeddingSchema>;

export const collectionConfigSchema = z
  .strictObject({
    folder: text.optional(),
    database: text.optional(),
    /** Gives the columns `id` and `text`, and any others. */
    query: text.optional(),
    description: z.string().optional(),
    /** Match names despite misspellings, rather than words by their stems. */
    fuzzy: z.boolean().default(false),
    embedding: embeddingSchema.optional(),
    /** The most characters in a passage. */
    chunkSize: z.number().int().min(100).max(8000).default(1200),
    checkEvery: durationSchema.default("0s"),
    approval: approvalSchema.optional(),
    tenants: tenantsSchema.optional(),
    timeout: timeoutSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions)
  .refine(({ folder, database, query }) => (folder ? !database && !query : database && query), {
    error: "give either folder, or database and query",
  });
export type ParsedCollection = z.output<typeof collectionConfigSchema>;
