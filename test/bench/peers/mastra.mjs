import assert from "node:assert/strict";
import { Mastra } from "@mastra/core/mastra";
import { createStep, createWorkflow } from "@mastra/core/workflows";
import { LibSQLStore } from "@mastra/libsql";
import { z } from "zod";
import { entryOf, lookUp, pay, THRESHOLD } from "../workload.mjs";

async function register(file, workflow) {
  const storage = new LibSQLStore({ id: "bench", url: `file:${file}` });
  const mastra = new Mastra({ workflows: { workflow }, storage });
  return { workflow: mastra.getWorkflow("workflow"), close: () => storage.close() };
}

export async function open(file) {
  const order = z.object({ orderId: z.string(), amount: z.number(), note: z.string() });
  const known = order.extend({ customer: z.string() });
  const payment = z.object({ receipt: z.string() });
  const look = createStep({
    id: "look",
    inputSchema: order,
    outputSchema: known,
    execute: async ({ inputData }) => ({ ...inputData, ...lookUp(inputData) }),
  });
  // The condition is inside the step, which is cheaper than a branch and is how Mastra's own examples suspend.
  const review = createStep({
    id: "review",
    inputSchema: known,
    outputSchema: known,
    resumeSchema: z.object({ approved: z.boolean() }),
    execute: async ({ inputData, resumeData, suspend }) =>
      inputData.amount > THRESHOLD && !resumeData?.approved
        ? suspend({ title: `Refund ${inputData.amount}` })
        : inputData,
  });
  const payOut = createStep({
    id: "pay",
    inputSchema: known,
    outputSchema: payment,
    execute: async ({ inputData }) => pay(inputData),
  });
  const refund = createWorkflow({ id: "refund", inputSchema: order, outputSchema: payment });
  const { workflow, close } = await register(file, refund.then(look).then(review).then(payOut).commit());
  return {
    async pause(inputData) {
      const run = await workflow.createRun();
      assert.equal((await run.start({ inputData })).status, "suspended");
      return run.runId;
    },
    async approve(runId) {
      const run = await workflow.createRun({ runId });
      return (await run.resume({ step: "review", resumeData: { approved: true } })).result;
    },
    close,
  };
}

export async function grow(file, steps) {
  const schema = z.object({ entries: z.array(z.string()) });
  const schemas = { inputSchema: schema, outputSchema: schema };
  const add = createStep({
    id: "add",
    ...schemas,
    execute: async ({ inputData: { entries } }) => ({ entries: [...entries, entryOf(entries.length)] }),
  });
  const loop = createWorkflow({ id: "grow", ...schemas })
    .dowhile(add, async ({ inputData }) => inputData.entries.length < steps)
    .commit();
  const { workflow, close } = await register(file, loop);
  const { result } = await (await workflow.createRun()).start({ inputData: { entries: [] } });
  await close();
  return result.entries;
}
