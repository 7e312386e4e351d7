import { ExpressionError } from "../expressions/types.ts";

export interface Fault {
  code: string;
  message: string;
}

/** A node cannot do its work with the values that this run has. It fails the node, not the engine. */
export class NodeError extends Error {
  override readonly name = "NodeError";
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Runs a node's own code. Any error but a node's or an expression's is a broken invariant, and is thrown on. */
export function attempt<T>(work: () => T): { ok: true; value: T } | { ok: false; fault: Fault } {
  try {
    return { ok: true, value: work() };
  } catch (error) {
    if (!(error instanceof NodeError || error instanceof ExpressionError)) throw error;
    return { ok: false, fault: { code: error.code, message: error.message } };
  }
}
