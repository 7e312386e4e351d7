import { CountersignError } from "../../../schemas/errors.ts";
import type { Json } from "../../../schemas/json.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { RunDocument } from "../step/document.ts";
import { type StepBody, stepsBetween } from "./history.ts";
import { applyEdits } from "./patch.ts";

/** A run's document as one of its steps left it. */
export async function documentAt(store: Store, record: RunRecord, step: number): Promise<RunDocument> {
  if (step > record.step) {
    throw new CountersignError("not_found", `The run ${record.id} has no step ${step}. Its latest is ${record.step}.`);
  }
  const latest = await store.getCheckpoint(record.tenant, record.id);
  const checkpoint = latest && latest.step <= step ? latest : undefined;
  let document: Json = checkpoint ? JSON.parse(checkpoint.body) : null;
  for await (const { body } of stepsBetween(store, record, checkpoint?.step ?? 0, step)) {
    document = applyEdits(document, (JSON.parse(body) as StepBody).edits);
  }
  return document as unknown as RunDocument;
}
