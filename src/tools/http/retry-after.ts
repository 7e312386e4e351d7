const MAX_RETRY_AFTER_MS = 3_600_000;

/** The wait that a response asks for. A date counts from the response's own `Date`, since clocks differ. */
export function retryAfterMs(headers: { get(name: string): string | null | undefined }): number | undefined {
  const text = headers.get("retry-after")?.trim() ?? "";
  const waitMs = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : Date.parse(text) - (Date.parse(headers.get("date") ?? "") || Date.now());
  return Number.isNaN(waitMs) ? undefined : Math.min(Math.max(Math.ceil(waitMs), 0), MAX_RETRY_AFTER_MS);
}
