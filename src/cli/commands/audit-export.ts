import { stringify } from "csv-stringify/sync";
import type { AuditFilter, AuditRecord } from "../../engine/audit/export.ts";
import { tenantOf } from "../config.ts";
import { withEngine } from "../database.ts";
import type { ConfigOptions } from "../options.ts";
import { printable } from "../output.ts";

const CHUNK_LENGTH = 64 * 1024;

const COLUMNS: (keyof AuditRecord)[] = [
  "position",
  "seal",
  "tenant",
  "at",
  "event",
  "runId",
  "step",
  "seq",
  "nodeId",
  "requestId",
  "user",
  "credential",
  "details",
];

const FORMATS = {
  jsonl: { header: "", row: (record: AuditRecord) => `${printable(JSON.stringify(record))}\n` },
  csv: { header: csvRow(COLUMNS), row: (record: AuditRecord) => csvRow(COLUMNS.map((column) => record[column])) },
};

export async function exportAudit(
  options: ConfigOptions & AuditFilter & { db?: string; format: keyof typeof FORMATS },
): Promise<void> {
  const { from, to, timeZone } = options;
  const { header, row } = FORMATS[options.format];
  await withEngine(options, {}, async (engine) => {
    let chunk = header;
    for await (const record of engine.exportAudit({ tenant: tenantOf(options), from, to, timeZone })) {
      chunk += row(record);
      if (chunk.length < CHUNK_LENGTH) continue;
      if (!(await written(chunk))) return;
      chunk = "";
    }
    await written(chunk);
  });
}

/** Waits for the reader, so that memory stays flat. False once it has gone, as `head` does. */
function written(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

function csvRow(values: AuditRecord[keyof AuditRecord][]): string {
  const cells = values.map((value) => {
    if (value === null || typeof value === "number") return value;
    // Where the list separator is a semicolon, a spreadsheet starts a new cell at one, whatever the quotes say.
    const text = printable(typeof value === "string" ? value : JSON.stringify(value));
    return text.replace(/;(?=["\s]*[-=+@－＝＋＠])/g, "\\u003b");
  });
  return stringify([cells], { escape_formulas: true, record_delimiter: "windows" });
}
