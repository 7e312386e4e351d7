import type { z } from "zod";
import type { CallAnswer } from "./activity.ts";
import { offeredGraphs, offersConfig } from "./chat/offer-config.ts";
import { DEFAULT_CONVERSATION, planRunning, runningConfig } from "./chat/running-calls.ts";
import type { NodeKind } from "./kind.ts";

const config = runningConfig.extend({ tools: offersConfig });

export const tools: NodeKind<z.infer<typeof config>> = {
  type: "tools",
  displayName: "Run proposed calls",
  description: "Runs the calls that the last message proposes, under the same approval rules as an agent.",
  possibleOutcomes: ["done", "error"],
  config,
  references: offeredGraphs,
  impliedFields: ({ messages = DEFAULT_CONVERSATION }) => [[messages, "messages"]],
  plan(config, site) {
    const { offers, field, start, updates, done, leave, ...declared } = planRunning(config, site);
    return {
      ...declared,
      outcomes: [{ name: "done" }, { name: "error", optional: true }],
      writesMeanwhile: [{ field }, ...offers.writes],
      work: {
        mode: "invoked",
        actor: "toolCalls",
        start: (_variables, state) => start(state),
        finish: (answer: CallAnswer | null) => ({
          ...(answer && { updates: updates(answer) }),
          ...(!answer || answer.turn ? done(answer?.turn?.goto) : {}),
        }),
        leave,
      },
    };
  },
};
