// LangGraph's own remedy for a growing list, which is in beta and not its default: it stores each step's writes alone.
import { DeltaChannel } from "@langchain/langgraph";
import { grow as growWith } from "./langgraph.mjs";

export const grow = (file, steps) => growWith(file, steps, new DeltaChannel((old, writes) => old.concat(...writes)));
