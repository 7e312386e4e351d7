import { z } from "zod";
import { configSchema } from "../../schemas/config.ts";
import type { Validation } from "../../schemas/diagnostic.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { nameSchema } from "../../schemas/graph.ts";
import { isObject } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { catalogFor } from "../engine/catalog.ts";
import { interfaceOf } from "../graph/children.ts";
import { compileMachine } from "../graph/compile/machine.ts";
import { checkGraph } from "../graph/validate.ts";
import { buildModels } from "../models/build.ts";
import { toolsOf } from "../tools/source.ts";
import { buildToolSources } from "../tools/sources.ts";
import type { Config } from "./types.ts";

/** An operator config, or any part of one, and the tenant whose tools and models count. `children` are the graphs that
 * subgraph and map nodes run. */
export type CheckConfig = Config & { tenant?: string; children?: unknown[] };

const checkConfigSchema = configSchema.extend({
  tenant: nameSchema.default(DEFAULT_TENANT),
  children: z.array(z.unknown()).default([]),
});

/**
 * Every problem that publishing would report, the approval proof included. It does no I/O and needs no secret.
 *
 * @example
 * const { ok, diagnostics } = validateGraph(graph, { tools });
 */
export function validateGraph(graph: unknown, config: CheckConfig = {}): Validation {
  const { ok, diagnostics } = checkGraph(graph, checkOptions(config));
  return { ok, diagnostics };
}

/**
 * The XState machine of a graph. An invalid graph is refused with `invalid_graph`. With no config, tools and models
 * need not be known, and so approvals are not proved.
 */
export function compileGraph(graph: unknown, config?: CheckConfig): ReturnType<typeof compileMachine> {
  const options = config === undefined ? { catalog: undefined, limits: DEFAULT_LIMITS } : checkOptions(config);
  const { ok, diagnostics, plan } = checkGraph(graph, options);
  if (ok && plan) return compileMachine(plan);
  const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
  throw new CountersignError("invalid_graph", `The graph is not valid. ${errors.slice(0, 5).join(" ")}`, {
    diagnostics,
  });
}

function checkOptions(given: CheckConfig): Parameters<typeof checkGraph>[1] {
  const config = parseOrRefuse(checkConfigSchema, given, "config", "invalid_config");
  // Nothing built here is ever called.
  const noSecret = (): string => "";
  const parts = { tools: toolsOf(buildToolSources(config, noSecret)), models: buildModels(config, noSecret) };
  const { limits, children } = config;
  const catalog = catalogFor(parts, foldName(config.tenant));
  return {
    catalog,
    limits,
    childGraph({ graph: id, version }) {
      // A file does not say which version it is.
      const child = version === undefined && children.find((child) => isObject(child) && child.id === id);
      if (!child) return "unavailable";
      const { plan } = checkGraph(child, { catalog, limits });
      return plan ? interfaceOf(plan, 0) : "invalid";
    },
  };
}
