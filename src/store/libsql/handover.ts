import { CountersignError } from "../../../schemas/errors.ts";
import type { Connection } from "./connection.ts";

// Two live copies of one database would each pay the same approved request. So a file that is copied to PostgreSQL gets a
// trigger that stops every step, even in a process that still has it open.

const TRIGGER = "moved_to_postgres";

export function isHandedOver(db: Connection): boolean {
  return db.get("SELECT 1 FROM sqlite_schema WHERE type = 'trigger' AND name = ?", TRIGGER) !== undefined;
}

export function handOver(db: Connection): void {
  db.exec(`CREATE TRIGGER IF NOT EXISTS ${TRIGGER} BEFORE INSERT ON history
    BEGIN SELECT RAISE(ABORT, 'This database has been copied to PostgreSQL.'); END`);
}

export function takeBack(db: Connection): void {
  db.exec(`DROP TRIGGER IF EXISTS ${TRIGGER}`);
}

export function refuseIfHandedOver(db: Connection, path: string | undefined): void {
  if (!isHandedOver(db)) return;
  const fix = "Set db to that one. To go back, run `countersign db restore` on this file.";
  throw new CountersignError("invalid_config", `${path} has been copied to PostgreSQL. ${fix}`);
}
