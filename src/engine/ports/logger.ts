type Log = (fields: Record<string, unknown>, message: string) => void;

/** The part of pino's interface that is used. Nothing logged holds state, arguments or secrets. */
export interface Logger {
  info: Log;
  warn: Log;
  error: Log;
}
