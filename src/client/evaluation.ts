import type { WaitOptions } from "../../schemas/api.ts";
import type { EvaluationApi } from "../../schemas/evaluation-api.ts";
import type { Experiment } from "../../schemas/experiment.ts";
import { path, type Transport } from "./transport.ts";

export function evaluationClient({ send }: Transport): EvaluationApi {
  async function getExperiment(id: string, { wait, signal }: WaitOptions = {}): Promise<Experiment> {
    try {
      return await send<Experiment>("GET", path`/v1/experiments/${id}`, { query: { wait }, signal });
    } catch (error) {
      if (signal?.aborted) return getExperiment(id);
      throw error;
    }
  }
  return {
    datasets: {
      save: async (name, body) => send("PUT", path`/v1/datasets/${name}`, { body }),
      addRuns: async (name, body) => send("POST", path`/v1/datasets/${name}/runs`, { body }),
      get: async (name, query) => send("GET", path`/v1/datasets/${name}`, { query }),
      examples: async (name, query) => send("GET", path`/v1/datasets/${name}/examples`, { query }),
      list: async (query) => send("GET", "/v1/datasets", { query }),
      delete: async (name) => send("DELETE", path`/v1/datasets/${name}`),
    },
    experiments: {
      async start(body, options) {
        const experiment = await send<Experiment>("POST", "/v1/experiments", { body });
        return options?.wait ? getExperiment(experiment.id, options) : experiment;
      },
      get: getExperiment,
      list: async (query) => send("GET", "/v1/experiments", { query }),
      results: async (id, query) => send("GET", path`/v1/experiments/${id}/results`, { query }),
      compare: async (id, baseline) => send("GET", path`/v1/experiments/${id}/comparisons/${baseline}`),
      delete: async (id) => send("DELETE", path`/v1/experiments/${id}`),
    },
    feedback: {
      give: async (id, body) => send("PUT", path`/v1/runs/${id}/feedback`, { body }),
      get: async (id, query) => send("GET", path`/v1/runs/${id}/feedback`, { query }),
    },
    backtests: { run: async (body) => send("POST", "/v1/backtests", { body }) },
  };
}
