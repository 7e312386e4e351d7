import type { Api } from "../../../schemas/api.ts";
import type { CatalogTool } from "../../../schemas/catalog.ts";
import { describeKinds } from "../../graph/describe-kinds.ts";
import { demand } from "../actor.ts";
import { heldRoles } from "../people/directory.ts";
import type { Tool } from "../ports/calls.ts";
import type { Door } from "./door.ts";

const MAX_ROLES = 500;
const BUILT_IN_ROLES = ["admin", "designer", "operator", "requester", "auditor"];

export function catalogApi(door: Door): Pick<Api, "catalog" | "examples"> {
  const { actor, store } = door;
  return {
    async catalog() {
      demand(actor, "read the catalog", "designer", "operator", "auditor");
      const catalog = await door.currentCatalogOf(actor.tenant);
      const tools = [...catalog.tools.values()].map(listed);
      const demanded = tools.flatMap(({ approval }) => approval.flatMap(({ roles }) => roles));
      const held = (await heldRoles(store, actor.tenant, MAX_ROLES)).filter((role) => !BUILT_IN_ROLES.includes(role));
      const models = [...new Set(catalog.models.values())].map(({ key, id, provider = null }) => ({
        key,
        id,
        provider,
      }));
      return structuredClone({
        kinds: describeKinds(),
        tools,
        models: models.sort((a, b) => a.key.localeCompare(b.key)),
        roles: [...new Set([...demanded, ...held])].sort(),
      });
    },
    examples: {
      async list() {
        demand(actor, "read the examples", "designer");
        return { items: await door.examples() };
      },
    },
  };
}

function listed({ name, description, input, output, idempotent, approval }: Tool): CatalogTool {
  return {
    name,
    description,
    input,
    output: output ?? null,
    sensitive: approval.length > 0,
    idempotent,
    approval: approval.map(({ roles, users, quorum, when, allowSelfApproval }) => ({
      roles,
      users,
      quorum,
      when: when?.source ?? null,
      allowSelfApproval,
    })),
  };
}
