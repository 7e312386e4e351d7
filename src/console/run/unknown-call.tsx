import { type ReactNode, useState } from "react";
import type { Json } from "../../../schemas/json.ts";
import type { UnknownCall } from "../../../schemas/run.ts";
import { SchemaField } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { Facts, Text, Value } from "../ui/value.tsx";

interface UnknownCallProps {
  runId: string;
  call: UnknownCall;
  maySettle: boolean;
  onChange(): void;
}

export function UnknownCallNotice({ runId, call, maySettle, onChange }: UnknownCallProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  // Neither answer is chosen beforehand: the wrong one pays twice, or not at all.
  const [tookEffect, setTookEffect] = useState<boolean>();
  const [result, setResult] = useState<Json>();
  const settle = (): Promise<void> =>
    api.runs.retry(runId, { callId: call.id, ...(tookEffect && { result }) }).then(onChange);
  const choice = (value: boolean, label: string): ReactNode => (
    <label className="row">
      <input
        type="radio"
        name="outcome"
        required
        checked={tookEffect === value}
        onChange={() => setTookEffect(value)}
      />
      <span className="grow">{label}</span>
    </label>
  );
  return (
    <>
      <Notice
        tone="warning"
        title={`Nobody knows whether the call to ${call.tool} took effect.`}
        action={maySettle && <Button onClick={() => setOpen(true)}>Say what happened…</Button>}
      >
        <Text>{call.reason}</Text> {!maySettle && "An operator must find out, and say so on the root run."}
      </Notice>
      {isOpen && (
        <FormDialog
          title="What happened to this call?"
          submitLabel="Record it"
          onSubmit={settle}
          onClose={() => setOpen(false)}
        >
          <p className="muted">Ask the other system first. It knows the call by its idempotency key.</p>
          <Facts
            facts={{ Tool: call.tool, Key: <code>{call.idempotencyKey}</code>, Arguments: <Value value={call.args} /> }}
          />
          {choice(true, "It took effect. Do not make it again.")}
          {choice(false, "It did not take effect. It may be made again.")}
          {tookEffect && (
            <SchemaField schema={{}} label="Its result" path={[]} isRequired value={result} onChange={setResult} />
          )}
        </FormDialog>
      )}
    </>
  );
}
