import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { Annotation, Command, END, interrupt, START, StateGraph } from "@langchain/langgraph";
import { SqliteSaver } from "@langchain/langgraph-checkpoint-sqlite";
import { entryOf, lookUp, pay, THRESHOLD } from "../workload.mjs";

const FIELDS = ["orderId", "amount", "note", "customer", "approved", "receipt"];
const thread = () => ({ configurable: { thread_id: randomUUID() } });

export async function open(file) {
  const checkpointer = SqliteSaver.fromConnString(file);
  const graph = new StateGraph(Annotation.Root(Object.fromEntries(FIELDS.map((name) => [name, Annotation()]))))
    .addNode("look", lookUp)
    .addNode("review", ({ amount }) => ({ approved: interrupt({ title: `Refund ${amount}` }) }))
    .addNode("pay", pay)
    .addEdge(START, "look")
    .addConditionalEdges("look", ({ amount }) => (amount > THRESHOLD ? "review" : "pay"))
    .addConditionalEdges("review", ({ approved }) => (approved ? "pay" : END))
    .addEdge("pay", END)
    .compile({ checkpointer });
  return {
    async pause(input) {
      const config = thread();
      assert.equal((await graph.invoke(input, config)).__interrupt__.length, 1);
      return config;
    },
    approve: (config) => graph.invoke(new Command({ resume: true }), config),
    close: () => checkpointer.db.close(),
  };
}

export async function grow(file, steps) {
  const checkpointer = SqliteSaver.fromConnString(file);
  const entries = Annotation({ reducer: (old, added) => old.concat(added), default: () => [] });
  const state = await new StateGraph(Annotation.Root({ entries }))
    .addNode("add", ({ entries }) => ({ entries: [entryOf(entries.length)] }))
    .addEdge(START, "add")
    .addConditionalEdges("add", ({ entries }) => (entries.length < steps ? "add" : END))
    .compile({ checkpointer })
    .invoke({ entries: [] }, { ...thread(), recursionLimit: steps + 10 });
  checkpointer.db.close();
  return state.entries;
}
