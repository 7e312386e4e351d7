import type { JsonObject } from "../../../schemas/json.ts";
import { LINK_PATH } from "../../../schemas/notification.ts";

const TEXT = { type: "string" };
const PAGE = { "text/html": { schema: TEXT } };

const COMMON = {
  tags: ["links"],
  security: [],
  parameters: [{ name: "token", in: "path", required: true, description: "From a mail", schema: TEXT }],
};
const REFUSAL = { description: "A page that says why not", content: PAGE };

const FORM = {
  type: "object",
  properties: { decision: { enum: ["approve", "reject", "respond"] }, digest: TEXT, comment: TEXT, onBehalfOf: TEXT },
  required: ["decision", "digest"],
};

export const LINK_PATHS: JsonObject = {
  [`${LINK_PATH}{token}`]: {
    get: {
      operationId: "links.show",
      summary: "Show a request to the person whose link this is. It changes nothing",
      ...COMMON,
      responses: { 200: { description: "The page", content: PAGE }, default: REFUSAL },
    },
    post: {
      operationId: "links.decide",
      summary: "Decide as the person whose link this is",
      ...COMMON,
      requestBody: { required: true, content: { "application/x-www-form-urlencoded": { schema: FORM } } },
      responses: { 303: { description: "Back to the page, which shows the outcome" }, default: REFUSAL },
    },
  },
};
