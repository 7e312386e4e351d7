import type { Core } from "../core.ts";
import type { RunState } from "../step/document.ts";
import { restore } from "../step/snapshot.ts";
import { WorkingRun } from "../step/working-run.ts";

/** Gives working copies of a run, to ask the step's own code what it would do. Nothing done to one is ever committed. */
export async function rehearsalsOf(core: Core, { record, document }: RunState): Promise<() => WorkingRun> {
  const program = await core.programs.get(record.tenant, record.graphId, document.version);
  const snapshot = restore(program.machine, document.snapshot);
  const around = {
    now: core.clock.now(),
    newId: (prefix: string): string => `${prefix}_rehearsed`,
    catalog: core.catalogOf(record.tenant),
    limits: core.limits,
    slots: 0,
    childStarts: 0,
  };
  return () => new WorkingRun(program, around, record, document, snapshot);
}
