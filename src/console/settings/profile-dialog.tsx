import { type ReactNode, useState } from "react";
import type { JsonObject, JsonSchema } from "../../../schemas/json.ts";
import type { Profile, SaveProfile } from "../../../schemas/profile.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { useQuery } from "../state/use-query.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Loaded } from "../ui/states.tsx";
import { refuseTaken } from "./refuse-taken.ts";

export function ProfileDialog({ profile, onClose }: { profile?: Profile; onClose(): void }): ReactNode {
  const catalog = useQuery("catalog", api.catalog);
  const [form, setForm] = useState((profile ?? {}) as JsonObject);
  const save = async (): Promise<void> => {
    const { name, updatedBy: _by, updatedAt: _at, ...settings } = form as Profile;
    if (!profile) await refuseTaken(name, () => api.profiles.get(name));
    const saved: SaveProfile = {
      ...settings,
      // The form offers models by key, and a provider goes with an id.
      provider: settings.model === profile?.model ? settings.provider : undefined,
    };
    await api.profiles.save(name, saved);
    announce(`Saved ${name}`);
  };
  return (
    <FormDialog
      title={profile ? `Edit ${profile.name}` : "Add a profile"}
      submitLabel="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <Loaded query={catalog}>
        {({ models, tools }) => (
          <SchemaForm
            schema={schemaOf(
              !profile,
              models.map(({ key }) => key),
              tools.map(({ name }) => name),
            )}
            value={form}
            onChange={setForm}
          />
        )}
      </Loaded>
    </FormDialog>
  );
}

function schemaOf(isNew: boolean, models: string[], tools: string[]): JsonSchema {
  return {
    type: "object",
    required: ["name"],
    properties: {
      ...(isNew && { name: { type: "string", description: "What nodes give as their profile." } }),
      role: {
        type: "string",
        maxLength: 200,
        description: "A label for people, such as Researcher. It grants nothing.",
      },
      type: { type: "string", maxLength: 200, description: "Another label. No run reads it." },
      description: { type: "string" },
      model: { enum: models },
      systemPrompt: {
        type: "string",
        maxLength: 1_000_000,
        description: "A template. A node's own instructions follow it.",
      },
      temperature: { type: "number", minimum: 0, maximum: 2 },
      maxTokens: { type: "integer", minimum: 1 },
      tools: {
        type: "array",
        items: { enum: tools },
        description: "Once there is a list, a node with this profile may offer no other tool.",
      },
      notes: { type: "string", maxLength: 100_000 },
    },
  };
}
