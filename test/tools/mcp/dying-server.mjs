// A stdio server that records each call in the file "calls", and dies in the middle of the first.
import { appendFileSync, existsSync } from "node:fs";
import { createInterface } from "node:readline";

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  const answer = (result) => console.log(JSON.stringify({ jsonrpc: "2.0", id, result }));
  if (method === "initialize") {
    const serverInfo = { name: "dying", version: "1" };
    answer({ protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo });
  } else if (method === "tools/list") {
    answer({ tools: [{ name: "pay", inputSchema: { type: "object" }, annotations: { idempotentHint: true } }] });
  } else if (method === "tools/call") {
    const isFirst = !existsSync("calls");
    appendFileSync("calls", `${params._meta["countersign/idempotencyKey"]}\n`);
    if (isFirst) process.exit(1);
    answer({ content: [{ type: "text", text: "paid" }] });
  }
}
