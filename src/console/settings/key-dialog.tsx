import { type ReactNode, useState } from "react";
import type { JsonObject, JsonSchema } from "../../../schemas/json.ts";
import type { CreateKey, NewApiKey } from "../../../schemas/principal.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { Button } from "../ui/button.tsx";
import { Dialog, FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";

const SCHEMA: JsonSchema = {
  type: "object",
  required: ["user"],
  properties: {
    user: { type: "string", description: "The id of the user that it acts as." },
    label: { type: "string", description: "What it is for." },
  },
};

export function KeyDialog({ onClose }: { onClose(): void }): ReactNode {
  const [form, setForm] = useState<JsonObject>({});
  const [created, setCreated] = useState<NewApiKey>();
  if (created) {
    return (
      <Dialog title={`New key for ${created.user}`} onClose={onClose}>
        <Field label="Key" note="Copy it now. It is not shown again.">
          {(control) => (
            <input
              {...control}
              className="input code"
              readOnly
              value={created.key}
              onFocus={({ target }) => target.select()}
            />
          )}
        </Field>
        <div className="row dialog-actions">
          <Button variant="primary" onClick={onClose}>
            Done
          </Button>
        </div>
      </Dialog>
    );
  }
  return (
    <FormDialog
      title="Create a key"
      submitLabel="Create"
      staysOpen
      onSubmit={() => api.keys.create(form as CreateKey).then(setCreated)}
      onClose={onClose}
    >
      <SchemaForm schema={SCHEMA} value={form} onChange={setForm} />
    </FormDialog>
  );
}
