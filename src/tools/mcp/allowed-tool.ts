import type { Tool as ListedTool } from "@modelcontextprotocol/client";
import { messageOf } from "../../../schemas/errors.ts";
import { canonicalJson, type JsonObject, type JsonSchema } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { excerpt } from "../../config/redact.ts";
import type { CallResult, Tool, ToolContext } from "../../engine/ports/calls.ts";
import { schemaProblem } from "../../expressions/json-schema.ts";
import { assembleTool, type ToolSpec } from "../assemble.ts";
import { callFailure, unsent } from "./failures.ts";
import type { Link } from "./link.ts";
import { readResult } from "./result.ts";
import type { Target } from "./target.ts";

export interface Server extends Target {
  limits: Limits;
  link(): Link;
}

/**
 * One entry of a server's allowlist. Its name and its policy are the operator's, and hold whether or not the server
 * is there. The server adds only a description and schemas; its annotations are never read.
 */
export class AllowedTool {
  /** Until the server has listed it, it takes any arguments. It then changes in place, as the engine holds it. */
  readonly tool: Tool;
  /** Why it cannot be called, by the server's last list. */
  problem: string | undefined;
  readonly #remoteName: string;
  readonly #spec: ToolSpec;
  readonly #server: Server;
  #adopted = "";

  constructor(remoteName: string, spec: ToolSpec, server: Server) {
    this.#remoteName = remoteName;
    this.#spec = spec;
    this.#server = server;
    this.tool = this.#assemble(spec);
  }

  adopt(list: ListedTool[]): void {
    const { redactError, redactResult } = this.#server;
    const listed = list.find(({ name }) => name === this.#remoteName);
    const { description = "", inputSchema, outputSchema } = listed ?? {};
    const definition = JSON.stringify([description, inputSchema, outputSchema]);
    if (definition === this.#adopted) return;
    this.#adopted = definition;
    if (!listed) {
      const names = list.map(({ name }) => name);
      const hint = excerpt(
        didYouMean(this.#remoteName, names) || `It has: ${names.join(", ") || "none"}.`,
        redactError,
      );
      this.problem = `${this.#spec.place}: the server has no such tool. ${hint}`;
      return;
    }
    const hasOutput = outputSchema && !schemaProblem(outputSchema as JsonSchema, { trusted: true });
    const spec = {
      ...this.#spec,
      description: this.#spec.description ?? redactResult(description),
      input: this.#spec.input ?? inputSchema,
      output: this.#spec.output ?? (hasOutput ? outputSchema : undefined),
    };
    try {
      Object.assign(this.tool, this.#assemble(spec));
      this.problem = undefined;
    } catch (error) {
      this.problem = `With the schema that the server lists, ${excerpt(messageOf(error), redactError)}`;
    }
  }

  #assemble(spec: ToolSpec): Tool {
    return assembleTool(spec, this.#server.limits, () => (args, context) => this.#call(args, context));
  }

  async #call(args: JsonObject, context: ToolContext): Promise<CallResult<unknown>> {
    const link = this.#server.link();
    const reached = await link.reach();
    if (!reached.ok) return unsent("mcp_unavailable", reached.problem, true);
    if (this.problem) return unsent("mcp_tool_unusable", this.problem, false);
    if (context.signal.aborted) return unsent("aborted", "The call was stopped.", true);

    // The schema may have become known, or have changed, since the arguments were made final and approved.
    const final = this.tool.finalArgs(args);
    if (!final.ok) return unsent("invalid_arguments", `The server's schema refuses this: ${final.message}`, false);
    if (this.tool.approval.length > 0 && !areSame(args, final.args)) {
      const message = "The server would add defaults that no approval rule has judged. Start a new run.";
      return unsent("mcp_tool_changed", message, false);
    }
    try {
      return readResult(await link.during(reached.session.call(this.#remoteName, final.args, context)), this.#server);
    } catch (error) {
      return callFailure(error, this.tool.idempotent, this.#server.redactError);
    }
  }
}

/** An argument that is null counts as absent, to a rule's `when` as to a schema. */
function areSame(a: JsonObject, b: JsonObject): boolean {
  const given = (args: JsonObject): string =>
    canonicalJson(Object.fromEntries(Object.entries(args).filter(([, value]) => value !== null)));
  return given(a) === given(b);
}
