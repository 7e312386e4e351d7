import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";

const FIX = "Use a path, file:app.db, file:///absolute/app.db, :memory: or postgres://HOST/DATABASE.";

/** The absolute path of the file that a `db` setting names, or undefined for a database in memory. */
export function databasePath(url: string): string | undefined {
  // Only the scheme is ever quoted: the rest of a URL may hold a password.
  const refusal = (reason: string): CountersignError => new CountersignError("invalid_config", `db ${reason}. ${FIX}`);
  if (url === ":memory:" || url === "file::memory:") return undefined;
  // One letter before the colon is a Windows drive.
  const scheme = /^([a-z][a-z\d+.-]+):/i.exec(url)?.[1]?.toLowerCase();
  if (scheme !== undefined && scheme !== "file") throw refusal(`has the scheme "${scheme}:", which is not supported`);
  if (scheme && /[?#]/.test(url)) throw refusal('takes no options after "?" or "#"');
  let path = url;
  try {
    if (scheme) path = /^file:\/\//i.test(url) ? fileURLToPath(url) : decodeURIComponent(url.slice("file:".length));
  } catch (error) {
    throw refusal(`is not a valid file URL (${messageOf(error)})`);
  }
  if (path.trim() === "" || path.includes("\0")) throw refusal("does not name a file");
  return resolve(path);
}
