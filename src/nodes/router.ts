import { isObject } from "../../schemas/json.ts";
import type { ModelOutput } from "./activity.ts";
import { withProfile } from "./chat/profile.ts";
import { planSingleRequest, type SingleRequestConfig, singleRequestConfig } from "./chat/single-request.ts";
import type { NodeKind, NodePlan, NodeSite } from "./kind.ts";
import { planModelReply } from "./llm.ts";
import { planModel } from "./model-call.ts";
import { fieldsImpliedByResult } from "./model-result.ts";

const OTHER = "other";

export const router: NodeKind<SingleRequestConfig> = {
  type: "router",
  aliases: ["llm-router"],
  displayName: "Router",
  description: "Picks an edge: by its conditions, or by asking a model.",
  possibleOutcomes: ["done", "error"],
  config: singleRequestConfig,
  impliedFields: fieldsImpliedByResult,
  plan(given, site) {
    const config = withProfile(given, site);
    if (Object.keys(config).length === 0) {
      return {
        outcomes: [{ name: "done" }, { name: "error", optional: true }],
        work: { mode: "instant", run: () => ({ outcome: "done" }) },
        onlyRoutes: true,
      };
    }
    return {
      ...(config.outputSchema ? planModelReply(config, site) : planModelChoice(config, site)),
      onlyRoutes: true,
    };
  },
};

/** The model picks one of the labelled edges. An edge without a label is offered as "other". */
function planModelChoice(config: SingleRequestConfig, site: NodeSite): NodePlan {
  const { saveAs } = config;
  const edges = site.edges.filter((edge) => (edge.on ?? "done") === "done");
  const routes = [...new Set(edges.map((edge) => edge.label ?? OTHER))];
  if (!edges.some((edge) => edge.label)) {
    const fix = "Give each edge a label, or add config.outputSchema and put conditions on the edges.";
    site.error("missing_label", `The model has no labelled edge to pick. ${fix}`);
  }
  const route = { type: "string", enum: routes };
  const model = planModel(config, site, {
    instruction: `Pick the route that fits best, out of ${JSON.stringify(routes)}.`,
    outputSchema: { type: "object", properties: { route }, required: ["route"], additionalProperties: false },
  });
  return {
    outcomes: [
      { name: "done", writes: saveAs ? [site.write(saveAs, route, "saveAs")] : [] },
      { name: "error", optional: true },
    ],
    choosesEdge: true,
    prompt: planSingleRequest(config, site, model),
    work: {
      mode: "invoked",
      actor: "model",
      start: () => model.task(),
      finish({ output }: ModelOutput) {
        const picked = isObject(output) ? (output.route ?? null) : null;
        const choice = edges.filter((edge) => (edge.label ?? OTHER) === picked).map((edge) => edge.index);
        return { outcome: "done", choice, updates: saveAs ? { [saveAs]: picked } : {} };
      },
    },
  };
}
