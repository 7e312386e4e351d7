import { type ReactNode, useState } from "react";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";

export function DelegateDialog({ onClose }: { onClose(): void }): ReactNode {
  const [form, setForm] = useState({ to: "", start: "", end: "", reason: "" });
  const bind = (name: keyof typeof form): { value: string; onChange(event: { target: { value: string } }): void } => ({
    value: form[name],
    onChange: ({ target }) => setForm({ ...form, [name]: target.value }),
  });
  const delegate = async (): Promise<void> => {
    const { to } = await api.delegations.create({
      to: form.to.trim(),
      start: form.start || undefined,
      end: form.end,
      timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      reason: form.reason || undefined,
    });
    announce(`Delegated to ${to}`);
  };
  return (
    <FormDialog title="Delegate your decisions" submitLabel="Delegate" onSubmit={delegate} onClose={onClose}>
      <p className="muted">
        For this time they see all your requests, and may decide in your name wherever the tool's policy allows a
        delegate. You can still decide yourself.
      </p>
      <Field label="To" note="Their user id." isRequired>
        {(control) => <input {...control} {...bind("to")} autoComplete="off" />}
      </Field>
      <Field label="First day" note="From now, unless given.">
        {(control) => <input {...control} {...bind("start")} type="date" />}
      </Field>
      <Field label="Last day" isRequired>
        {(control) => <input {...control} {...bind("end")} type="date" />}
      </Field>
      <Field label="Reason">{(control) => <input {...control} {...bind("reason")} maxLength={1000} />}</Field>
    </FormDialog>
  );
}
