type Action = (...args: never[]) => Promise<void>;

/** An action whose code loads only when it runs, which keeps every other command quick to start. */
export function lazy<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, Action>>,
  name: Name,
): (...args: unknown[]) => Promise<void> {
  return async (...args) => (await load())[name](...(args as never[]));
}
