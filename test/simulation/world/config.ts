// The operator's config and the people, which both the engines and the oracle are given.
import { configSchema } from "../../../schemas/config.ts";
import { buildTools } from "../../../src/tools/build.ts";
import { POLICIES, rulesFor, toolsOf } from "../../graph/support/world.ts";

export const AUDIT_KEY = "the key of the simulation's audit chain";
export const TENANTS = ["north", "south"];
/** An ordinary tool of the first tenant alone. */
export const PRIVATE_TOOL = "archive";

/** Both tenants have people of these names. A requester and an operator are also approvers. */
export const PEOPLE = {
  dee: ["designer"],
  rex: ["requester"],
  mia: ["requester", "manager"],
  oli: ["operator"],
  opa: ["operator", "manager", "finance"],
  max: ["manager"],
  meg: ["manager"],
  mo: ["manager"],
  fay: ["finance"],
  fin: ["finance"],
  bo: ["manager", "finance"],
  nil: [],
};

/** The strict config adds this rule to these tools, takes the private tool away, and has no idempotent tools. */
const TIGHTENED = ["payLarge", "payAlways", "payRisky"];
const EXTRA_RULE = { roles: ["finance"], quorum: 1 };

export const isSensitive = (tool) => tool in POLICIES;
export const mayUse = (tenant, tool, isStrict) => tool !== PRIVATE_TOOL || (tenant === TENANTS[0] && !isStrict);

export function floorOf(tool, args, isStrict) {
  return [...rulesFor(tool, args), ...(isStrict && TIGHTENED.includes(tool) ? [EXTRA_RULE] : [])];
}

function build(isStrict) {
  const run = (args, context) => context.reachOutside(args);
  const tools = toolsOf((_name, args, context) => run(args, context));
  if (isStrict) for (const name of TIGHTENED) tools[name].approval = [...tools[name].approval, EXTRA_RULE];
  else tools[PRIVATE_TOOL] = { run, tenants: [TENANTS[0]] };
  return buildTools(configSchema.parse({ tools }), () => "");
}

// Compiling their schemas for each process would be most of the cost of a restart.
export const TOOLS = { usual: build(false), strict: build(true) };
