import {
  type AnyActorScope,
  type AnyEventObject,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  createActor,
  fromTransition,
} from "xstate";
import type { MachineInput } from "../../graph/compile/context.ts";
import type { StoredSnapshot } from "./document.ts";

/** One of the actions that a transition hands back. */
export interface MachineAction {
  type: string;
  params?: unknown;
  info: { context: unknown };
}

type Moved = [AnyMachineSnapshot, MachineAction[]];

/** The parent of all invoked actors. Neither it nor they are ever started, so it remembers none of them. */
const idle = createActor(fromTransition(() => null, null));

/**
 * XState's `transition` and `initialTransition` do just this, but make a new actor of the machine on every call, which
 * costs more than the transition does.
 */
function inert(move: (scope: AnyActorScope) => AnyMachineSnapshot): Moved {
  const actions: MachineAction[] = [];
  const snapshot = move({
    self: idle,
    system: idle.system,
    id: "",
    sessionId: "",
    actionExecutor: (action) => actions.push(action),
    defer: ignore,
    emit: ignore,
    logger: ignore,
    stopChild: ignore,
  });
  // XState keeps an exception in the snapshot instead of throwing it.
  if (snapshot.status === "error") throw new Error("The machine broke", { cause: snapshot.error });
  return [snapshot, actions];
}

function ignore(): void {}

export function begin(machine: AnyStateMachine, input: MachineInput): Moved {
  return inert((scope) => machine.getInitialSnapshot(scope, input));
}

export function advance(machine: AnyStateMachine, snapshot: AnyMachineSnapshot, event: AnyEventObject): Moved {
  return inert((scope) => machine.transition(snapshot, event, scope));
}

// XState walks a context when it persists or restores it, and takes anything with certain keys for an actor. A
// context holds users' data and no actors, so it goes round both.

export function restore(machine: AnyStateMachine, stored: StoredSnapshot): AnyMachineSnapshot {
  const snapshot = { ...stored, status: "active", context: {}, error: undefined };
  const [restored] = inert((scope) => machine.restoreSnapshot(snapshot as never, scope));
  return { ...restored, context: stored.context };
}

export function persist(machine: AnyStateMachine, snapshot: AnyMachineSnapshot): StoredSnapshot {
  const { value, children, historyValue } = machine.getPersistedSnapshot({
    ...snapshot,
    context: {},
  }) as unknown as StoredSnapshot;
  const { context } = snapshot;
  if (context.result) return { status: "done", output: context.result, value, context, children, historyValue };
  return { status: "active", value, context, children, historyValue };
}
