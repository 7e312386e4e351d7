import { type AnyMachineSnapshot, type AnyStateMachine, createActor } from "xstate";
import type { StoredSnapshot } from "./document.ts";

// XState walks a context when it persists or restores it, and takes anything with certain keys for an actor. A
// context holds users' data and no actors, so it goes round both.

/** A snapshot that `transition` accepts. The actor is never started: a live one would rerun its invokes. */
export function restore(machine: AnyStateMachine, stored: StoredSnapshot): AnyMachineSnapshot {
  const snapshot = { ...stored, status: "active", context: {}, error: undefined };
  const restored = createActor(machine, { snapshot: snapshot as never }).getSnapshot();
  return { ...checked(restored), context: stored.context };
}

export function persist(machine: AnyStateMachine, snapshot: AnyMachineSnapshot): StoredSnapshot {
  const { value, children, historyValue } = machine.getPersistedSnapshot({
    ...snapshot,
    context: {},
  }) as unknown as StoredSnapshot;
  const { context } = snapshot;
  const ending = context.result
    ? ({ status: "done", output: context.result } as const)
    : ({ status: "active" } as const);
  return { ...ending, value, context, children, historyValue };
}

/** XState keeps an exception in the snapshot instead of throwing it. */
export function checked(snapshot: AnyMachineSnapshot): AnyMachineSnapshot {
  if (snapshot.status === "error") throw new Error("The machine broke", { cause: snapshot.error });
  return snapshot;
}
