import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import * as clientSource from "../../src/client/index.ts";
import * as source from "../../src/index.ts";
import { scratchFolder } from "../support/process.ts";
import { describeSurface } from "./surface.ts";

const load = (path) => import(new URL(`../../${path}`, import.meta.url).href);
const [bundle, clientBundle] = [await load("dist/src/index.js"), await load("dist/src/client/index.js")];
const { names } = await describeSurface();

it.each([
  ["countersign", bundle, source],
  ["countersign/client", clientBundle, clientSource],
])("the bundle of %s exports what its source does, and the record sees all of it", (entry, built, written) => {
  const exported = Object.keys(built).sort();
  expect(exported).toEqual(Object.keys(written).sort());
  expect(names).toEqual(expect.arrayContaining(exported.map((name) => `import { ${name} } from "${entry}"`)));
});

// An engine does without a thread that cannot start, so nothing else would show that the bundle has lost its way to it.
it("the bundle writes in a thread under load", async () => {
  const seen = { groups: 0, error: undefined };
  const watch = (thread) => {
    thread.on("message", (answer) => Array.isArray(answer) && seen.groups++);
    thread.on("error", (error) => Object.assign(seen, { error }));
  };
  process.on("worker", watch);
  onTestFinished(() => void process.off("worker", watch));
  const engine = await bundle.createEngine({ db: join(scratchFolder(), "app.db"), worker: "none" });
  onTestFinished(() => engine.close());
  const { memory } = engine.as({ user: "root", roles: ["admin"] });
  while (seen.groups === 0 && !seen.error) await Promise.all([..."abcdefgh"].map((key) => memory.put("notes", key, 1)));
  expect(seen.error).toBeUndefined();
});
