import { CountersignError } from "../../../schemas/errors.ts";

/** How the key of a page's last item travels as `next`. */
export interface Cursors {
  write(key: string): string;
  read(cursor: string): string;
}

/**
 * For a list whose keys may be any text. Were the key itself the cursor, `null` or a cursor that was cut short would
 * give some page.
 */
export const ENCODED: Cursors = {
  write: (key) => Buffer.from(JSON.stringify(key)).toString("base64url"),
  read(cursor) {
    let key: unknown;
    try {
      key = JSON.parse(Buffer.from(cursor, "base64url").toString());
    } catch {
      throw badCursor();
    }
    if (typeof key === "string" && ENCODED.write(key) === cursor) return key;
    throw badCursor();
  },
};

/** For a list by id or by number, whose cursor has been checked for that form. */
export const PLAIN: Cursors = { write: (key) => key, read: (cursor) => cursor };

export function badCursor(): CountersignError {
  return new CountersignError("invalid_request", "The cursor is not one that this list gave out as `next`.");
}
