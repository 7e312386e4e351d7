import { configSchema } from "../../../schemas/config.ts";
import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { catalogFor } from "../../../src/engine/catalog.ts";
import { checkGraph } from "../../../src/graph/validate.ts";
import { buildTools } from "../../../src/tools/build.ts";
import { toolsOf } from "./world.ts";

// `validateGraph` builds the tools on every call, which would be most of the time of a property test.
const tools = buildTools(configSchema.parse({ tools: toolsOf() }), () => "");
export const OPTIONS = { catalog: catalogFor({ tools, models: [] }, "default"), limits: DEFAULT_LIMITS };

/** What the validator makes of a random graph. `malformed` if it has errors other than the proof's refusals. */
export function verdictOf(graph) {
  const { ok, diagnostics } = checkGraph(graph, OPTIONS);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const refusals = errors.filter(({ code }) => code === "approval_required");
  return { ok, errors, refusals, malformed: errors.length > refusals.length };
}
