import { encodeKey } from "../encoding.ts";

/** The parameters of a statement that is put together from parts. Each method gives the placeholder for its value. */
export class Bindings {
  readonly values: unknown[] = [];

  value(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  key(text: string): string {
    return this.value(encodeKey(text));
  }

  keys(texts: readonly string[]): string {
    return `${this.value([...new Set(texts)].map(encodeKey))}::text[]`;
  }
}
