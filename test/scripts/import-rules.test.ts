import { expect, test } from "vitest";
import { importProblems } from "../../scripts/import-rules.mjs";

test.each([
  ["src/graph/a.ts", 'import { x } from "../engine/b.ts";', "higher layer"],
  ["src/graph/a.ts", 'import type {\n  X,\n  Y,\n} from "../engine/b.ts";', "higher layer"],
  ["schemas/a.ts", 'export * from "../src/nodes/b.ts";', "higher layer"],
  ["src/engine/a.ts", 'const b = await import("../store/b.ts");', "higher layer"],
  ["src/server/a.ts", 'import "../cli/b.ts";', "higher layer"],
  ["src/graph/a.ts", 'import { createHash } from "node:crypto";', "browser"],
  ["src/client/a.ts", 'import { join } from "path";', "browser"],
  ["src/client/a.ts", 'import { x } from "../graph/b.ts";', "only schemas"],
  ["src/engine/a.ts", 'import { x } from "../../test/b.ts";', "no layer"],
  ["src/console/a.tsx", 'import type { X } from "../engine/b.ts";', "browser"],
  ["src/server/a.ts", 'import "../console/b.ts";', "higher layer"],
  ["src/new/a.ts", "", "no layer"],
])("%s may not hold %j", (file, source, reason) => {
  expect(importProblems(file, source)).toEqual([expect.stringContaining(reason)]);
});

test("imports from the same or a lower layer pass", () => {
  const source = 'import "node:fs";\nimport { z } from "zod";\nimport "../config/a.ts";\nimport "../../schemas/b.ts";';
  expect(importProblems("src/tools/a.ts", source)).toEqual([]);
});
