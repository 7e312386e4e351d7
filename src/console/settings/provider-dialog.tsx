import { type ReactNode, useState } from "react";
import type { JsonObject, JsonSchema } from "../../../schemas/json.ts";
import type { Provider } from "../../../schemas/provider.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { refuseTaken } from "./refuse-taken.ts";

interface Props {
  provider?: Provider;
  hosts: string[];
  onClose(): void;
}

export function ProviderDialog({ provider: before, hosts, onClose }: Props): ReactNode {
  const [form, setForm] = useState((before ?? { provider: "openai_compatible" }) as JsonObject);
  const [apiKey, setApiKey] = useState("");
  const [removesKey, setRemovesKey] = useState(false);
  const hasMoved = form.baseUrl !== before?.baseUrl;
  const save = async (): Promise<void> => {
    const { name, provider, baseUrl, model, structuredOutput } = form as Provider;
    if (!before)
      await refuseTaken(name, async () => (await api.providers.list()).items.find((other) => other.name === name));
    await api.providers.save(name, {
      provider,
      baseUrl,
      model,
      structuredOutput,
      apiKey: apiKey.trim() || (removesKey ? null : undefined),
    });
    announce(`Saved ${name}`);
  };
  const keptNote = hasMoved
    ? "The address has changed, so the stored key will be dropped. Enter one for the new address."
    : "Leave it empty to keep the stored key.";
  return (
    <FormDialog
      title={before ? `Edit ${before.name}` : "Add a provider"}
      submitLabel="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <SchemaForm schema={schemaOf(!before, hosts)} value={form} onChange={setForm} />
      <Field label="API key" note={before?.hasKey ? keptNote : "It is stored encrypted, and never shown again."}>
        {(control) => (
          <input
            {...control}
            type="password"
            autoComplete="new-password"
            value={apiKey}
            onChange={({ target }) => setApiKey(target.value)}
          />
        )}
      </Field>
      {before?.hasKey && !hasMoved && !apiKey && (
        <label className="row">
          <input type="checkbox" checked={removesKey} onChange={({ target }) => setRemovesKey(target.checked)} />
          Remove the stored key
        </label>
      )}
    </FormDialog>
  );
}

function schemaOf(isNew: boolean, hosts: string[]): JsonSchema {
  return {
    type: "object",
    required: ["name", "provider", "baseUrl", "model"],
    properties: {
      ...(isNew && { name: { type: "string", description: "What graphs and profiles give as their model." } }),
      provider: { title: "Kind", enum: ["openai_compatible", "openai", "ollama"] },
      baseUrl: {
        title: "Address",
        type: "string",
        description: `A URL, mostly ending in /v1, at one of: ${hosts.join(", ")}`,
      },
      model: {
        type: "string",
        description: "The provider's id for it. Once saved, a connection test lists the choices.",
      },
      structuredOutput: {
        enum: ["json_schema", "json_object", "prompt"],
        default: "json_schema",
        description: "How to ask for JSON.",
      },
    },
  };
}
