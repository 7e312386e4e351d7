import { expect, it } from "vitest";
import { DraftSaver } from "../../src/console/designer/draft-saver.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";

const labelled = (label) => ({ ...refundGraph(), label });

async function editing() {
  const app = await startEngine();
  const { drafts } = app.admin;
  const saver = new DraftSaver(drafts, "refund", 0, 0);
  saver.save(labelled("mine"));
  await saver.flush();
  return { drafts, saver };
}

it("does not save over a draft that was deleted and begun again", async () => {
  const { drafts, saver } = await editing();
  await drafts.delete("refund");
  await drafts.save("refund", { graph: labelled("theirs") });
  saver.save(labelled("mine again"));
  await saver.flush();
  expect([saver.state.get().status, (await drafts.get("refund")).graph.label]).toEqual(["conflict", "theirs"]);
  saver.settle("mine");
  await saver.flush();
  expect([saver.state.get().status, (await drafts.get("refund")).graph.label]).toEqual(["saved", "mine again"]);
});

it("deletes a draft only once it has seen the last save", async () => {
  const { drafts, saver } = await editing();
  await drafts.save("refund", { graph: labelled("theirs"), revision: 1 });
  expect(await saver.deleteDraft(labelled("mine"))).toBe(false);
  expect([saver.state.get().status, (await drafts.get("refund")).graph.label]).toEqual(["conflict", "theirs"]);
  saver.settle("theirs");
  expect(await saver.deleteDraft(labelled("theirs"))).toBe(true);
  expect((await drafts.list()).items).toEqual([]);
});
