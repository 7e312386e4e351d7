import { expect, test } from "vitest";
import { field } from "../../support/graphs.ts";
import { AMOUNT, check, sketch, tool } from "./sketch.ts";

export const object = (properties, rest = {}) => ({ type: "object", properties, ...rest });
export const NUMBER = { type: "number" };
export const CONFIG = {
  input: object({ amount: NUMBER }, { required: ["amount"] }),
  tools: {
    name: tool({ output: { type: "string" } }),
    private: tool({ tenants: ["other"] }),
    steer: tool({ writes: ["score"] }),
  },
};

export const GATED = "start -> review -> pay -> done";
export const SCORE = field("score", "number", { internal: true });
/** A graph whose only work is one node, `a`. */
export const only = (spec, fields = [AMOUNT], lines = []) =>
  sketch(["start -> a -> done", ...lines], { a: spec }, fields);
export const branching = (condition, fields = undefined) =>
  sketch([`start -> declined if ${condition}`, "start -> done"], {}, fields);
export const adding = (graph, key, ...items) => ({ ...graph, [key]: [...graph[key], ...items] });
export const withField = (spec) => sketch(["start -> done"], {}, [AMOUNT, spec]);

export const placeOf = ({ code, edgeId, nodeId }) => [code, edgeId ?? nodeId].filter(Boolean).join(" at ");

/** Each row has one mistake: the graph, the one diagnostic that it gets, and the part of its message that helps. */
export function mistakes(severity, rows) {
  test.each(Object.entries(rows))("%s", (_name, [graph, place, help]) => {
    const { ok, diagnostics } = check(graph, CONFIG);
    expect(diagnostics.map(placeOf), diagnostics.map(({ message }) => message).join("\n")).toEqual([place]);
    expect(diagnostics[0]).toMatchObject({ severity, message: expect.stringContaining(help) });
    expect(ok).toBe(severity === "warning");
  });
}
