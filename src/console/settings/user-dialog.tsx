import { type ReactNode, useState } from "react";
import type { JsonObject, JsonSchema } from "../../../schemas/json.ts";
import type { User } from "../../../schemas/principal.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";

type Form = { id: string; roles?: (string | null)[]; email?: string | null; manager?: string | null };

export function UserDialog({ user, onClose }: { user?: User; onClose(): void }): ReactNode {
  const [form, setForm] = useState((user ?? { roles: [null] }) as JsonObject);
  const [disabled, setDisabled] = useState(user?.disabled ?? false);
  const save = async (): Promise<void> => {
    const { id, roles: rows = [], email = null, manager = null } = form as Form;
    const roles = rows.flatMap((role) => role?.trim() || []);
    if (user) {
      // Only what was changed is sent, so that a form left open undoes nobody else's change.
      const changes = Object.entries({ roles, email, manager, disabled }).filter(
        ([name, value]) => JSON.stringify(value) !== JSON.stringify(user[name as keyof User]),
      );
      if (changes.length > 0) await api.users.update(id, Object.fromEntries(changes));
    } else await api.users.create({ id, roles, email: email ?? undefined, manager: manager ?? undefined });
    announce(`Saved ${id}`);
  };
  return (
    <FormDialog title={user ? `Edit ${user.id}` : "Add a user"} submitLabel="Save" onSubmit={save} onClose={onClose}>
      <SchemaForm schema={schemaOf(!user)} value={form} onChange={setForm} />
      {user && (
        <label className="field-item">
          <input type="checkbox" checked={disabled} onChange={({ target }) => setDisabled(target.checked)} />
          Disabled: their keys and sessions stop working
        </label>
      )}
    </FormDialog>
  );
}

function schemaOf(isNew: boolean): JsonSchema {
  return {
    type: "object",
    required: ["id"],
    properties: {
      ...(isNew && { id: { title: "User id", type: "string" } }),
      roles: {
        type: "array",
        items: { type: "string" },
        description: "Built in: admin, designer, operator, requester and auditor. Any other is a role that approves.",
      },
      email: { title: "E-mail", type: "string" },
      manager: { type: "string", description: "Their user id." },
    },
  };
}
