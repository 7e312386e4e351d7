import { useState } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Preview } from "../../../schemas/inbox.ts";
import { canonicalJson, type JsonObject, type JsonSchema, own } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { useQuery } from "../state/use-query.ts";
import { useSettled } from "../state/use-settled.ts";

interface Editing {
  schema: JsonSchema;
  /** What the fields hold. Undefined while they are not shown. */
  values: JsonObject | undefined;
  change(values: JsonObject | undefined): void;
  /** The values that differ from the request's, if any do, and those that they replace. */
  edits: JsonObject | undefined;
  replaced: JsonObject;
  /** What the engine would make of exactly these edits, or why it would refuse them. */
  preview: Preview | undefined;
  refusal: unknown;
}

/** Edits belong to the values that they were made on, so they are dropped when the digest changes. */
export function useEdits({ id, digest, editable, editableTypes }: ApprovalRequest, isQuestion: boolean): Editing {
  const [draft, setDraft] = useState<{ digest: string; values: JsonObject | undefined }>();
  const values = draft?.digest === digest ? draft.values : isQuestion ? editable : undefined;
  const names = Object.keys(values ? editable : {}).filter(
    (name) => canonicalJson(own(values ?? {}, name)) !== canonicalJson(own(editable, name)),
  );
  const pick = (from: JsonObject = {}): JsonObject =>
    Object.fromEntries(names.map((name) => [name, own(from, name) ?? null]));
  const edits = names.length > 0 ? pick(values) : undefined;

  const typed = edits && !isQuestion ? JSON.stringify(edits) : undefined;
  const settled = useSettled(typed, 200);
  const previewed = useQuery([id, digest, settled], async () =>
    settled === undefined ? undefined : api.approvals.preview(id, { digest, edits: JSON.parse(settled) }),
  );
  return {
    schema: { type: "object", properties: editableTypes },
    values,
    change: (next) => setDraft({ digest, values: next }),
    edits,
    replaced: pick(editable),
    preview: typed === settled ? previewed.data : undefined,
    refusal: typed === settled ? previewed.error : undefined,
  };
}
