import { z } from "zod";
import { type Json, jsonObject, jsonValue } from "./json.ts";
import { traceEventSchema } from "./run.ts";

export type Path = (string | number)[];

/** Sets the value at a path, removes a key, or appends to a list or a string. This is a stored format. */
export type Edit = ["=", Path, Json] | ["-", Path] | ["+", Path, Json[] | string];

const pathSchema = z.array(z.union([z.string(), z.number().int()]));
const editSchema = z.union([
  z.tuple([z.enum(["=", "+"]), pathSchema, jsonValue]),
  z.tuple([z.literal("-"), pathSchema]),
]) as z.ZodType<Edit>;

export const runStepSchema = z.object({
  step: z.number().int(),
  at: z.string(),
  events: z.array(traceEventSchema),
  /** What turns the snapshot before this step into the one after it. The first step's sets the whole. */
  edits: z.array(editSchema),
});
export type RunStep = z.infer<typeof runStepSchema>;

export const stepQuerySchema = z.strictObject({
  /** The latest unless given. */
  step: z.number().int().positive().optional(),
});
export type StepQuery = z.infer<typeof stepQuerySchema>;

export const modelPromptSchema = z.object({
  nodeId: z.string(),
  model: z.string(),
  /** As they were sent, the system prompt first. */
  messages: z.array(jsonObject),
  /** Chosen and described by the config as it is now. Null if it no longer has one of them. */
  tools: z.array(z.object({ name: z.string(), description: z.string(), input: jsonObject })).nullable(),
  /** Such as `temperature` and `outputSchema`. */
  settings: jsonObject,
  /** The namespace whose notes were added to the system prompt. Memory keeps no history, so they are not in `messages`. */
  memory: z.string().nullable(),
});
export type ModelPrompt = z.infer<typeof modelPromptSchema>;
