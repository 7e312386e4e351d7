import { expect, test } from "vitest";
import { parseShape } from "../../schemas/parse.ts";
import { workspaceSchema } from "../../schemas/workspace.ts";

const EMPTY = { format: "countersign-workspace", formatVersion: 1, graphs: [], drafts: [], profiles: [] };

test.each([
  [{ formatVersion: "1" }, "workspace.formatVersion: expected 1. Write it without quotes."],
  [{ formatVersion: "2" }, "workspace.formatVersion: expected 1."],
  [
    { format: "countersign-workspce" },
    'workspace.format: expected "countersign-workspace". Did you mean "countersign-workspace"?',
  ],
])("a number is never suggested in quotes: %j", (change, message) => {
  expect(parseShape(workspaceSchema, { ...EMPTY, ...change }, "workspace").problems).toMatchObject([{ message }]);
});
