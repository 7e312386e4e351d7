import { z } from "zod";
import { isPrivateChannel } from "./addresses.ts";
import { isObject } from "./json.ts";

export const STATELY_INSPECTOR_URL = "https://stately.ai/inspect";

export interface InspectedActor {
  sessionId: string;
  logic: { config: object };
  /** Stately's package reads the parent here, and ignores its own `parentId` argument. */
  _parent?: InspectedActor;
}

/** What is needed of an inspector from `@statelyai/inspect`. Its own types ask for live actors, which a stored run has not. */
export interface Inspector {
  actor(actor: never, snapshot: never): void;
  event(sessionId: string, event: { type: string }): void;
  snapshot(sessionId: string, snapshot: never, info: { event: { type: string } }): void;
}

export const inspectorUrlSchema = z.string().refine((text) => URL.canParse(text) && isPrivateChannel(new URL(text)), {
  error: "expected an https URL, or an http one on loopback",
});

const inspectorSchema = z.custom<Inspector>(
  (value) => isObject(value) && ["actor", "event", "snapshot"].every((name) => typeof value[name] === "function"),
  { error: "expected an inspector, such as createWebSocketInspector() returns" },
);

export const inspectConfigSchema = z.preprocess(
  (value) => (value === false ? { url: null } : value),
  z.strictObject({
    /** The page that the console and the command line open. */
    url: inspectorUrlSchema.nullable().default(STATELY_INSPECTOR_URL),
    /** Is sent every run that this engine steps. */
    to: inspectorSchema.optional(),
    /** Whether `to` is also sent the runs' values. */
    state: z.boolean().default(false),
  }),
);
export type InspectConfig = false | { url?: string; to?: Inspector; state?: boolean };
