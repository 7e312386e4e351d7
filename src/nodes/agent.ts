import { z } from "zod";
import type { Json, JsonObject } from "../../schemas/json.ts";
import type { CallAnswer, ModelOutput } from "./activity.ts";
import { Conversation, type Summary, type TurnNote } from "./chat/conversation.ts";
import { historyConfig, historyOf } from "./chat/history.ts";
import { assistantMessage } from "./chat/messages.ts";
import { offeredGraphs } from "./chat/offer-config.ts";
import { withProfile } from "./chat/profile.ts";
import { DEFAULT_CONVERSATION, planRunning, runningConfig } from "./chat/running-calls.ts";
import type { Completion, NodeKind, NodeSite, Write } from "./kind.ts";
import { modelConfig, offeringConfig, planModel } from "./model-call.ts";
import { fieldsImpliedByResult, planModelResult } from "./model-result.ts";

const DEFAULT_MAX_TURNS = 10;

const config = modelConfig.extend({
  ...offeringConfig.shape,
  ...runningConfig.shape,
  maxTurns: z.number().int().min(1).max(1000).optional().describe("How often the model is asked at most."),
  history: historyConfig.optional().describe("Limits how much of the conversation the model sees."),
});

/** What an agent remembers from one phase to the next. */
type Progress = { phase: "model" | "tools"; turns: number; summary?: Summary };
const BEGINNING: Progress = { phase: "model", turns: 0 };

export const agent: NodeKind<z.infer<typeof config>> = {
  type: "agent",
  displayName: "Agent",
  description: "Asks a model and runs the tools that it calls, until it answers. People approve the calls that matter.",
  possibleOutcomes: ["done", "limit", "error"],
  config,
  references: offeredGraphs,
  impliedFields: (config, graph) => [
    [config.messages ?? DEFAULT_CONVERSATION, "messages"],
    ...fieldsImpliedByResult(config, graph),
  ],
  plan(given, site) {
    const config = withProfile(given, site, true);
    const { offers, field, start, updates, done, leave, ...declared } = planRunning(config, site);
    const { maxTurns = DEFAULT_MAX_TURNS } = config;
    const saveAs = config.saveAs === field ? undefined : config.saveAs;
    const result = planModelResult({ ...config, saveAs }, site);
    const model = planModel(config, site, { outputSchema: result.outputSchema, offers });
    const conversation = new Conversation(field, historyOf(config.history), site);
    const stopsAtLimit = site.edges.some(({ on }) => on === "limit");
    const noAnswer = cleared(result.writes, site);

    const afterModel = (reply: ModelOutput, progress: Progress, state: JsonObject): Completion => {
      const note = reply.note as TurnNote;
      if (note.summarizesTo !== undefined) {
        const { summary, updates } = conversation.summarized(state, note.summarizesTo, reply.text);
        return { updates, progress: { ...progress, ...(summary && { summary }) }, phase: "model" };
      }
      const said = conversation.extended(state, note, assistantMessage(reply));
      if (!reply.toolCalls?.length) return { ...done(undefined), updates: { ...result.updates(reply), ...said } };
      return { updates: said, progress: { ...progress, phase: "tools", turns: progress.turns + 1 }, phase: "tools" };
    };
    const afterCall = (answer: CallAnswer, progress: Progress): Completion => {
      const { turn } = answer;
      const written = updates(answer);
      if (!turn) return { updates: written };
      if (turn.direct || turn.goto !== undefined)
        return { ...done(turn.goto), updates: { ...written, ...directAnswer(turn.direct) } };
      if (progress.turns < maxTurns)
        return { updates: written, progress: { ...progress, phase: "model" }, phase: "model" };
      if (stopsAtLimit) return { outcome: "limit", updates: written };
      return { ...done(undefined), updates: { ...noAnswer, ...written } };
    };
    const directAnswer = (direct: { text: string; value: Json } | undefined): JsonObject => {
      if (!direct || !saveAs) return {};
      const output = site.field(saveAs)?.schema.type === "string" ? direct.text : direct.value;
      return result.updates({ text: direct.text, output });
    };

    return {
      ...declared,
      outcomes: [
        { name: "done", writes: result.writes },
        { name: "limit", optional: true },
        { name: "error", optional: true },
      ],
      writesMeanwhile: [{ field }, ...offers.writes],
      prompt: (variables, state, note) => conversation.prompt(state, note as TurnNote, model.prompt(variables)),
      work: {
        mode: "invoked",
        actor: "model",
        phases: { model: "model", tools: "toolCalls" },
        start(variables, state, progress = BEGINNING) {
          const { phase, turns, summary } = progress as Progress;
          if (phase === "tools") return start(state);
          return model.task(
            conversation.note(state, summary, turns === 0, turns === 0 ? model.userMessage(variables) : undefined),
          );
        },
        finish(output: ModelOutput | CallAnswer, state, progress = BEGINNING) {
          return "call" in output
            ? afterCall(output, progress as Progress)
            : afterModel(output, progress as Progress, state);
        },
        leave: (state, progress = BEGINNING) => ((progress as Progress).phase === "tools" ? leave(state) : {}),
      },
    };
  },
};

/** Takes back an answer that an earlier run of the thread, or an earlier visit, has left, lest it pass for a new one. */
function cleared(writes: Write[], site: NodeSite): JsonObject {
  return Object.fromEntries(
    writes.flatMap(({ field }) => {
      const declared = site.graph.stateSchema?.find(({ name }) => name === field);
      const isKept = declared?.required || (site.field(field)?.reducer ?? "replace") !== "replace";
      return isKept ? [] : [[field, declared?.default ?? null]];
    }),
  );
}
