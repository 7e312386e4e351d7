import { createHash } from "node:crypto";
import {
  type Attributes,
  type Context,
  context,
  ROOT_CONTEXT,
  SpanStatusCode,
  TraceFlags,
  trace,
} from "@opentelemetry/api";
import type { Observer } from "../engine/ports/observer.ts";
import type { RunRecord } from "../engine/ports/records.ts";

/** OpenTelemetry spans, through whichever SDK the process has registered. They hold names and ids, never values. */
export function spanObserver(): Observer {
  const tracer = trace.getTracer("countersign");
  return {
    // A run outlives processes, so its span is made at its end, by the process that ends it.
    runEnded(run) {
      const attributes = { ...attributesOf(run), "countersign.run.status": run.status, "error.type": run.error?.code };
      const span = tracer.startSpan(
        `run ${run.graphId}`,
        { startTime: new Date(run.createdAt), attributes },
        traceOf(run),
      );
      if (run.status === "failed") span.setStatus({ code: SpanStatusCode.ERROR });
      span.end(new Date(run.updatedAt));
    },

    callStarted({ kind, name, run, nodeId, attempt }) {
      const operation = kind === "tool" ? "execute_tool" : "chat";
      const attributes = {
        ...attributesOf(run),
        "countersign.node.id": nodeId,
        "countersign.attempt": attempt,
        "gen_ai.operation.name": operation,
        [kind === "tool" ? "gen_ai.tool.name" : "countersign.model"]: name,
      };
      const span = tracer.startSpan(`${operation} ${name}`, { attributes }, traceOf(run));
      return {
        within: (start) => context.with(trace.setSpan(ROOT_CONTEXT, span), start),
        ended({ outcome, code, usage }) {
          span.setAttributes({
            "countersign.outcome": outcome,
            "error.type": code,
            "gen_ai.usage.input_tokens": usage?.inputTokens,
            "gen_ai.usage.output_tokens": usage?.outputTokens,
          });
          if (code !== undefined) span.setStatus({ code: SpanStatusCode.ERROR });
          span.end();
        },
      };
    },
  };
}

function attributesOf({ id, tenant, graphId, graphVersion }: RunRecord): Attributes {
  return {
    "countersign.run.id": id,
    "countersign.tenant": tenant,
    "countersign.graph.id": graphId,
    "countersign.graph.version": graphVersion,
  };
}

/** The trace follows from the root run's id, so that every process finds it and nothing need be stored. */
function traceOf({ id, lineage }: RunRecord): Context {
  const hex = createHash("sha256")
    .update(lineage[0] ?? id)
    .digest("hex");
  const parent = {
    traceId: hex.slice(0, 32),
    spanId: hex.slice(32, 48),
    traceFlags: TraceFlags.SAMPLED,
    isRemote: true,
  };
  return trace.setSpanContext(ROOT_CONTEXT, parent);
}
