import { expect, test } from "vitest";
import { ToolError } from "../../src/index.ts";
import { agentGraph } from "../support/agent.ts";
import { edge, field, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";
import { button, expectSound, link, shows, startConsole } from "./support.ts";

const markup = (place) => `<b data-injected>${place}</b><img src=x onerror=alert(1)>`;

async function expectText(page, ...places) {
  for (const place of places) await shows(page, markup(place));
  expect(await page.locator("[data-injected], img[onerror]").count()).toBe(0);
}

const GATE = markup("node id");
const GRAPH = {
  id: "markup",
  description: markup("graph description"),
  stateSchema: [
    field("note", "string", { description: markup("field description") }),
    field("kind", "string", { enum: [markup("choice")] }),
    field("data", "object"),
  ],
  nodes: [
    node(GATE, "approval", {
      title: markup("title"),
      description: markup("description"),
      stages: [{ role: markup("role"), quorum: 2, label: markup("stage") }],
      covers: ["send"],
      editable: ["note"],
    }),
    {
      ...node("send", "tool", { tool: "send", args: { note: "{{ note }}", data: "{{ data }}" } }),
      label: markup("node label"),
    },
    node("done", "end"),
  ],
  edges: [
    { source: GATE, target: "send", label: markup("edge label"), condition: `note != '${markup("condition")}'` },
    { source: GATE, target: "done" },
    { source: GATE, target: "done", on: "rejected" },
    edge("send -> done"),
  ],
};

test("markup in a graph, a run, a request, a user's name or an error stays text", async () => {
  const app = await startConsole({ tools: { send: { run: () => Promise.reject(new ToolError(markup("error"))) } } });
  await app.admin.graphs.publish(GRAPH);
  const input = { note: markup("argument"), data: { [markup("key")]: [markup("item")], payee: "gro\u202Elive" } };
  const run = await app.as(markup("requester"), "requester").runs.start({ graph: "markup", input });
  const [{ id }] = (await app.admin.approvals.list({ runId: run.id })).items;
  await app
    .as(markup("approver"), markup("role"))
    .approvals.decide(id, { decision: "approve", comment: markup("comment") });

  const page = await app.signIn(markup("user"), [markup("role"), "operator"]);
  await expectText(page, "title", "description", "requester", "approver", "user", "role", "stage", "comment");
  await expectText(page, "argument", "key", "item", "node id", "node label", "edge label");
  await shows(page, "groU+202Elive");
  await expectSound(page, "markup");
  await page.getByLabel("Search requests").fill(markup("search"));
  await button(page, "Approve").click();

  await page.goto(`${app.url}/#/runs/${run.id}`);
  await expectText(page, "error", "condition", "comment", "requester", "node id", "node label");
  await expectSound(page, "markup-run");
  await link(page, "State").click();
  await expectText(page, "argument", "key");
  await page.goto(`${app.url}/#/runs`);
  await expectText(page, "requester");
  await page.goto(`${app.url}/#/runs/new?graph=markup`);
  await expectText(page, "graph description", "field description");
  await page.getByLabel("Kind").selectOption(markup("choice"));
  await page.goto(`${app.url}/#/runs/${encodeURIComponent(markup("address"))}`);
  await expectText(page, "address");

  await app.admin.users.create({ id: markup("delegate"), roles: [] });
  await app.admin.delegations.create({
    from: markup("user"),
    to: markup("delegate"),
    end: new Date(Date.now() + 86_400_000).toISOString(),
    reason: markup("reason"),
  });
  await link(page, "Delegations").click();
  await expectText(page, "delegate", "reason");
});

test("markup in a message, a prompt or a model's reply stays text", async () => {
  const server = await startModelServer();
  server.reply(markup("reply"));
  const app = await startConsole({ models: { default: server.model } });
  await app.admin.graphs.publish(agentGraph({ system: markup("system"), tools: ["refund"] }));
  const page = await app.signIn("ray", ["requester"], "chat");
  await page.getByLabel("Message").fill(markup("message"));
  await page.getByLabel("Message").press("Enter");
  await expectText(page, "reply", "message");
  await link(page, "Open this turn's run").click();
  for (const event of ["asked the model", "The model replied"]) await page.getByText(event).click();
  await expectText(page, "system", "message", "reply");
});

test("the browser enforces the policy: markup cannot be made from a string", async () => {
  const app = await startConsole();
  const page = await app.signIn("mia", ["manager"]);
  const outcome = await page.evaluate(() => {
    const reported = new Promise((resolve) => {
      window.reportViolation = resolve;
    });
    try {
      document.body.innerHTML = "<b>bold</b>";
    } catch {
      return reported;
    }
  });
  expect(outcome).toContain("require-trusted-types-for");
});
