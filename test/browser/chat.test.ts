import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { agentGraph, calls } from "../support/agent.ts";
import { startModelServer } from "../support/model-server.ts";
import { button, expectSound, link, shows, startConsole } from "./support.ts";

async function say(page, text) {
  await page.getByLabel("Message").fill(text);
  await button(page, "Send").click();
}

test("a conversation carries on in one thread, a model's question has typed fields, and each prompt is a click away", async () => {
  const server = await startModelServer();
  server.reply(
    "Hello. How can I help?",
    calls(["ask_human", { question: "Who is the customer?" }]),
    "Thank you. It ships today.",
  );
  const app = await startConsole({ models: { default: server.model } });
  await app.admin.graphs.publish(
    agentGraph({ system: "You help with orders.", tools: [{ name: "ask_human", fields: ["customer"] }] }),
  );
  const page = await app.signIn("ray", ["requester"], "chat");
  await page.getByLabel("Message").waitFor();
  await expectSound(page, "chat-empty");
  await say(page, "Good morning");
  await shows(page, "How can I help?");
  await say(page, "Where is my order?");
  await page.getByLabel("Customer", { exact: true }).fill("C-17");
  await expectSound(page, "chat");
  await button(page, "Send answer").click();
  await shows(page, "It ships today.");
  await page.reload();
  await shows(page, "Good morning");

  await link(page, "Open this turn's run").click();
  await page.getByText("asked the model").last().click();
  for (const text of ["You help with orders.", "Good morning", "C-17"])
    await shows(page.locator(".event-details"), text);
  await shows(page, /\d+ tokens in, \d+ out/);
  await expectSound(page, "run-prompt");
});

test("tokens show while the model is still writing", async () => {
  let reply: ServerResponse | undefined;
  const server = createServer((_, response) => {
    reply = response.writeHead(200, { "content-type": "text/event-stream" });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const write = (content, finish_reason = null) =>
    reply?.write(
      `data: ${JSON.stringify({ id: "1", choices: [{ index: 0, delta: { role: "assistant", content }, finish_reason }] })}\n\n`,
    );
  const model = {
    provider: "openai_compatible",
    baseUrl: `http://127.0.0.1:${server.address().port}/v1`,
    model: "test",
  };
  const app = await startConsole({ models: { default: model } });
  await app.admin.graphs.publish(agentGraph({ tools: ["refund"] }));
  const page = await app.signIn("ray", ["requester"], "chat");
  await say(page, "Sing");

  const replies = () => page.locator('[data-role="assistant"] bdi').allInnerTexts();
  await expect
    .poll(() => {
      write("la ");
      return replies();
    })
    .toEqual([expect.stringContaining("la la")]);
  expect(await button(page, "Send").isDisabled()).toBe(true);
  write("the end", "stop");
  reply.end("data: [DONE]\n\n");
  await expect.poll(() => button(page, "Send").isEnabled()).toBe(true);
  expect(await replies()).toEqual([expect.stringMatching(/^(la )+the end$/)]);
});
