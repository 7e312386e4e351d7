class TooLong extends Error {}

/**
 * `JSON.stringify` that gives up once its text is certain to be longer than `maxLength`, so that a huge value, or one
 * that holds the same parts many times over, is never written out. Text that it returns may still be longer.
 */
export function boundedJson(value: unknown, maxLength: number): string | undefined {
  let left = maxLength;
  try {
    return (
      JSON.stringify(value, function (this: unknown, key: string, item: unknown) {
        if (item === undefined || typeof item === "function") return item;
        left -= 1 + (Array.isArray(this) ? 0 : key.length) + (typeof item === "string" ? item.length : 0);
        if (left < 0) throw new TooLong();
        return item;
      }) ?? "null"
    );
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error;
  }
}
