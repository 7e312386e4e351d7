import { expect } from "vitest";
import { button, region, shows } from "./support.ts";

export const nodeAt = (page, id) => page.locator(`.react-flow__node[data-id="${id}"]`);
export const edgeAt = (page, id) => page.locator(`.react-flow__edge[data-id="${id}"]`);
export const details = (page) => page.getByRole("complementary", { name: "Details" });
export const control = (page, label) => details(page).getByLabel(label, { exact: true }).filter({ visible: true });
export const openPanel = (page, name) => details(page).getByRole("link", { name, exact: true }).click();
export const checksShow = (page, text) => shows(region(page, "Checks"), text);

export async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

export async function dragMouse(page, from, to) {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(to.x, to.y, { steps: 6 });
  await page.mouse.up();
}

/** Drags a kind from the palette to a point of the canvas. */
export const dragIn = (page, name, x, y) =>
  button(page, `Add ${name}`).dragTo(page.locator(".design-canvas"), { targetPosition: { x, y } });

/** Drags from an outcome's handle to another node. */
export async function dragEdge(page, source, outcome, target) {
  const handle = nodeAt(page, source).locator(`[data-handleid="${outcome}"]`);
  await dragMouse(page, await middleOf(handle), await middleOf(nodeAt(page, target)));
}

/** The draft as the server has it, once the page says that it is saved. */
export async function savedDraft(app, page, id) {
  await shows(page, "Draft saved");
  return (await app.admin.drafts.get(id)).graph;
}

/** No two nodes or captions overlap, but a container and what it holds, and no words are cut off. */
export async function expectLegible(page, name) {
  await page.evaluate(() => document.fonts.ready);
  const faults = await page.evaluate(() => {
    const boxes = [...document.querySelectorAll(".diagram-node, .diagram-caption")].map((element) => ({
      text: element.textContent,
      isContainer: element.matches(".container"),
      ...element.getBoundingClientRect().toJSON(),
    }));
    const holds = (a, b) =>
      a.isContainer && a.left <= b.left && a.right >= b.right && a.top <= b.top && a.bottom >= b.bottom;
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const overlaps = boxes.flatMap((a, index) =>
      boxes
        .slice(index + 1)
        .flatMap((b) => (meet(a, b) && !holds(a, b) && !holds(b, a) ? `${a.text} over ${b.text}` : [])),
    );
    const cut = [...document.querySelectorAll(".diagram-name, .diagram-kind, .diagram-caption, .design-outlet > span")]
      .filter(
        (element) => element.scrollWidth > element.clientWidth + 1 || element.scrollHeight > element.clientHeight + 2,
      )
      .map((element) => `${element.textContent} is cut off`);
    return [...overlaps, ...cut];
  });
  expect.soft(faults, name).toEqual([]);
}
