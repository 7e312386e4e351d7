import { durationMs } from "../../../schemas/duration.ts";
import { isObject, type JsonObject, type JsonSchema } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { misfit } from "../../expressions/schema-fit.ts";
import type { Template, Variables } from "../../expressions/types.ts";
import type { AttemptPolicy, Gate } from "../activity.ts";
import { planStages } from "../approval-stages.ts";
import { attemptPolicy } from "../attempts.ts";
import type { ToolInfo } from "../catalog.ts";
import type { GraphReference, NodeSite, Write } from "../kind.ts";
import { attempt } from "../node-error.ts";
import { admitsOnly, describeStage } from "../stage.ts";
import { edgeTo, findTool } from "../tool.ts";
import {
  ASK_HUMAN,
  type CallApprovalConfig,
  type OfferConfig,
  type QuestionConfig,
  type ToolOfferConfig,
} from "./offer-config.ts";

/** Something that a model may call. */
export type Offer = { name: string; description?: string } & (
  | { kind: "tool"; tool: string; bound: Bound; returnDirect?: boolean; policy: AttemptPolicy; approval?: CallApproval }
  | ({ kind: "graph"; bound: Bound; returnDirect?: boolean } & GraphReference)
  | { kind: "handover"; target: string }
  | { kind: "question"; fields: string[]; people?: CallApproval }
);

export interface Bound {
  names: string[];
  values: Template;
}

export interface CallApproval {
  title?: Template;
  /** It is the whole node's, and tightens only calls that the floor already asks about. */
  onlyIfSensitive?: boolean;
  resolve(
    variables: Variables,
  ): Pick<Gate, "stages" | "escalations" | "remind" | "expiresInMs"> & { allowSelfApproval?: boolean };
}

export interface Offers {
  /** By the name that the model uses. */
  byName: ReadonlyMap<string, Offer>;
  hosted: string[];
  /** All that their calls may write. */
  writes: Write[];
  /** Whether a call may say which edge the node takes. */
  steers: boolean;
}

/** `runs` is false for a node that only proposes calls. `approval` is for each sensitive tool that names no people itself. */
export function planOffers(given: OfferConfig[], site: NodeSite, runs: boolean, approval?: CallApprovalConfig): Offers {
  const offers = { byName: new Map<string, Offer>(), hosted: [] as string[], writes: [] as Write[], steers: false };
  given.forEach((item, index) => {
    const config = typeof item === "string" ? { name: item } : item;
    const place = `tools[${index}]`;
    let offer: Offer;
    if ("hosted" in config) {
      offers.hosted.push(config.hosted);
      return;
    }
    if ("handover" in config) {
      const { handover: target, description } = config;
      const declared = attempt(() => runs && edgeTo(target, site.edges));
      if (!declared.ok)
        site.error("invalid_handover", `config.${place} hands over to "${target}". Add an edge that leads there.`);
      offer = { kind: "handover", name: `transfer_to_${target}`, description, target };
      offers.steers = true;
    } else if ("graph" in config) {
      const { graph, version, name = graph, description, returnDirect, args } = config;
      const bound = planBound(args, site.childGraph(graph, version)?.input, place, site);
      offer = { kind: "graph", name, description, graph, version, bound, returnDirect };
    } else if (config.name === ASK_HUMAN) {
      offer = planQuestion(config as QuestionConfig, place, site);
      if (runs && offer.kind === "question")
        offers.writes.push(...offer.fields.map((field) => site.write(field, {}, `${place}.fields`)));
    } else {
      const info = findTool(config.name, site);
      offer = planTool(config, info, place, site, runs, approval);
      offers.writes.push(
        ...((runs && info?.writes) || []).map((field) => site.write(field, {}, `${place} (its writes)`)),
      );
      offers.steers ||= !site.catalog || info?.writes !== undefined;
    }
    // Providers take only these characters in a name.
    const name = offer.name.replace(/[^\w-]/g, "_").slice(0, 64);
    if (offers.byName.has(name))
      site.error("duplicate_id", `Two of its tools would be called "${name}". Offer each once.`);
    offers.byName.set(name, { ...offer, name });
  });
  const hasFloor = (offer: Offer): boolean =>
    offer.kind === "tool" && site.catalog?.tools.get(offer.tool)?.approval.length !== 0;
  if (approval && ![...offers.byName.values()].some(hasFloor)) {
    const fix = "To have a tool's calls approved, give its entry in config.tools an approval.";
    site.warn("unused_approval", `config.approval asks nobody, since none of these tools is sensitive. ${fix}`);
  }
  return offers;
}

function planTool(
  config: ToolOfferConfig,
  info: ToolInfo | undefined,
  place: string,
  site: NodeSite,
  runs: boolean,
  shared: CallApprovalConfig | undefined,
): Offer {
  const { name, description, returnDirect } = config;
  const bound = planBound(config.args, info?.input, place, site);
  for (const missing of (runs && info?.bound?.filter((key) => !bound.names.includes(key))) || []) {
    site.error(
      "missing_argument",
      `A model may not choose "${missing}" for "${name}". Give it in config.${place}.args.`,
    );
  }
  const own = config.approval;
  // A title or a deadline for one tool must not drop the people whom the node asks for.
  const inherits = !own || (info?.approval.length !== 0 && !namesPeople(own));
  const approval = inherits && shared ? { ...shared, ...own } : own;
  const planned = approval && planCallApproval(approval, info?.approval.length || own ? info : undefined, site);
  return {
    kind: "tool",
    name,
    description,
    tool: name,
    bound,
    returnDirect,
    policy: attemptPolicy(config),
    approval: planned && { ...planned, onlyIfSensitive: !own },
  };
}

function namesPeople({ stages, role, roles, users }: CallApprovalConfig): boolean {
  return (stages ?? role ?? roles ?? users) !== undefined;
}

function planCallApproval(config: CallApprovalConfig, info: ToolInfo | undefined, site: NodeSite): CallApproval {
  const hasPeople = namesPeople(config);
  if (!hasPeople && config.quorum)
    site.error("missing_key", "An approval with a quorum must say who approves. Add a role.");
  if (!hasPeople && info?.approval.length === 0) {
    site.error(
      "missing_key",
      `"${info.name}" has no floor, so its approval must say who approves. Add role, roles or users.`,
    );
  }
  const people = planStages(config, site, !hasPeople);
  for (const rule of info?.approval ?? []) {
    if (config.allowSelfApproval && !rule.allowSelfApproval) {
      site.error("self_approval_not_allowed", `The policy of the tool "${info?.name}" allows no self-approval.`);
    }
    // Escalation widens every stage of a request, those that stand for the floor among them.
    if (people.escalatesTo.some((others) => !admitsOnly({ ...others, quorum: 1 }, rule))) {
      site.error(
        "approval_required",
        `"${info?.name}" needs ${describeStage(rule)}, so it may not escalate to other people.`,
      );
    }
  }
  const timing = {
    remind: config.remind === undefined ? [] : Math.max(1000, durationMs(config.remind)),
    ...(config.expiresIn !== undefined && { expiresInMs: durationMs(config.expiresIn) }),
    allowSelfApproval: config.allowSelfApproval,
  };
  const title = config.title === undefined ? undefined : site.text(config.title, "approval.title");
  return { title, resolve: (variables) => ({ ...people.resolve(variables), ...timing }) };
}

function planQuestion(
  { description, fields = [], name, ...rest }: QuestionConfig,
  place: string,
  site: NodeSite,
): Offer {
  const extra = Object.keys(rest).find((key) => !["role", "roles", "users", "expiresIn"].includes(key));
  if (extra) site.error("unknown_key", `config.${place}: ${ASK_HUMAN} takes no "${extra}".`);
  return { kind: "question", name, description, fields, people: planCallApproval(rest, undefined, site) };
}

function planBound(args: JsonObject = {}, input: JsonSchema | undefined, place: string, site: NodeSite): Bound {
  const values = site.template(args, `${place}.args`);
  for (const problem of input ? misfit(values.type, { ...input, required: [] }, "args") : []) {
    site.error("invalid_arguments", `config.${place}.${problem}`);
  }
  const names = Object.keys(args);
  // An open schema takes a misspelt name, and the argument that was meant would be left to the model.
  const declared = isObject(input?.properties) && input.additionalProperties !== false ? input.properties : {};
  const unbound = Object.keys(declared).filter((name) => !names.includes(name));
  for (const name of names.filter((name) => !Object.hasOwn(declared, name))) {
    const hint = didYouMean(name, unbound);
    if (hint) site.error("invalid_arguments", `config.${place}.args binds "${name}", which is no argument.${hint}`);
  }
  return { names, values };
}
