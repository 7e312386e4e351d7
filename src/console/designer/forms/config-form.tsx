import { ListOrdered } from "lucide-react";
import type { ReactNode } from "react";
import type { GraphNode } from "../../../../schemas/graph.ts";
import { isObject, type JsonObject, type JsonSchema } from "../../../../schemas/json.ts";
import { Custom } from "../../form/schema-form.tsx";
import { propertiesOf } from "../../form/schema-shape.ts";
import { Button } from "../../ui/button.tsx";
import { patched } from "../model/edit-nodes.ts";
import { ConfigControl } from "./config-control.tsx";
import { Keys } from "./structures.tsx";

/** They say who decides. A policy has them either once, or in each of its `stages`. */
const PEOPLE_KEYS = ["role", "roles", "users", "quorum"];

interface ConfigFormProps {
  node: GraphNode;
  schema: JsonSchema;
  onChange(config: JsonObject): void;
}

/** A node's settings, from its kind's schema. */
export function ConfigForm({ node, schema, onChange }: ConfigFormProps): ReactNode {
  const config = node.config ?? {};
  const canHaveStages = propertiesOf(schema).some(({ name }) => name === "stages");
  const addStage = (): void => {
    const first = Object.fromEntries(Object.entries(config).filter(([key]) => PEOPLE_KEYS.includes(key)));
    const cleared = Object.fromEntries(PEOPLE_KEYS.map((key) => [key, undefined]));
    onChange(patched(config, { ...cleared, stages: [first, {}] }));
  };
  return (
    <Custom value={(field) => <ConfigControl {...field} node={node} />}>
      <Keys
        schema={schema}
        path={[]}
        hidden={!canHaveStages ? [] : config.stages ? PEOPLE_KEYS : ["stages"]}
        value={config}
        onChange={(next) => onChange(isObject(next) ? next : {})}
      />
      {canHaveStages && !config.stages && (
        <Button icon={ListOrdered} onClick={addStage}>
          Add a second stage of approvers
        </Button>
      )}
    </Custom>
  );
}
