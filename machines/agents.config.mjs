// The operator config for the examples with agents. It needs AGENT_MODEL, and AGENT_MODEL_URL unless that is OpenAI's.
import { agentsConfig } from "./agents.mjs";
import { modelsFrom } from "./model.mjs";

const models = modelsFrom("AGENT_MODEL");
if (!models.default) throw new Error("These examples need a model. Set AGENT_MODEL to its id.");

export default agentsConfig({ models });
