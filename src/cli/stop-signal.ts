/** Calls back on the first SIGTERM or SIGINT. Later ones are ignored: npm and the terminal each send one for Ctrl-C. */
export function onStopSignal(stop: (signal: NodeJS.Signals) => void): void {
  let stopping = false;
  for (const signal of ["SIGTERM", "SIGINT"] as const) {
    process.on(signal, () => {
      if (!stopping) stop(signal);
      stopping = true;
    });
  }
}
