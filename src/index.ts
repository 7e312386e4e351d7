export type { Api, OnceOptions, WaitOptions, WatchOptions } from "../schemas/api.ts";
export type { ApprovalRequest, ApprovalRuleConfig, Decide, Decision, RequestStatus } from "../schemas/approval.ts";
export { type Backtest, describeBacktest } from "../schemas/backtest.ts";
export type { Condition } from "../schemas/condition.ts";
export type { GraphSource, HttpConfig, Secret } from "../schemas/config.ts";
export type { Dataset, Example, Feedback, SaveDataset } from "../schemas/dataset.ts";
export type { Diagnostic, Validation } from "../schemas/diagnostic.ts";
export { CountersignError, type ErrorCode } from "../schemas/errors.ts";
export type { Evaluator, EvaluatorFunction, Observed, Score } from "../schemas/evaluator.ts";
export type { CaseResult, Experiment, ExperimentComparison } from "../schemas/experiment.ts";
export type { Draft, Graph, GraphEdge, GraphNode, GraphVersion, Published, StateField } from "../schemas/graph.ts";
export type { InspectConfig, Inspector } from "../schemas/inspect.ts";
export type { Json, JsonObject, JsonSchema } from "../schemas/json.ts";
export type { Limits } from "../schemas/limits.ts";
export type { DiscoveredModel, ModelSummary } from "../schemas/model.ts";
export type { FailedNotification, Notice, NoticeEvent } from "../schemas/notification.ts";
export type { Page } from "../schemas/page.ts";
export type { ApiKey, Principal, User } from "../schemas/principal.ts";
export type { Run, RunStatus, RunSummary, StartRun, TraceEvent, UnknownCall } from "../schemas/run.ts";
export type { LoginLink } from "../schemas/session.ts";
export { createClient } from "./client/index.ts";
export { type CheckConfig, compileGraph, validateGraph } from "./config/check-graph.ts";
export { defineConfig, defineTool } from "./config/define.ts";
export type {
  ChannelConfig,
  CollectionConfig,
  Config,
  DatabaseConfig,
  McpServerConfig,
  ModelConfig,
  OidcConfig,
  ScheduleConfig,
  ToolConfig,
  WebhookConfig,
} from "./config/types.ts";
export { createEngine } from "./create-engine.ts";
export type { AuditFilter, AuditRecord } from "./engine/audit/export.ts";
export type { ToolContext } from "./engine/ports/calls.ts";
export type { Clock } from "./engine/ports/clock.ts";
export type { Logger } from "./engine/ports/logger.ts";
export type { Observer } from "./engine/ports/observer.ts";
export type { Delivery, Reply } from "./engine/ports/triggers.ts";
export type { NewSession, SignIn } from "./engine/sign-in/types.ts";
export type { AuditReport, Engine, Received, WorkerMode } from "./engine/types.ts";
export type { Figures } from "./engine/upkeep/figures.ts";
export { parseDataset } from "./graph/read/dataset.ts";
export { INSPECTOR_OPTIONS, type InspectOptions, inspectRun } from "./inspect/inspect-run.ts";
export { createApp } from "./server/app.ts";
export { createOperationsApp } from "./server/operations-app.ts";
export { type CommandOptions, command } from "./tools/command.ts";
export { OutcomeUnknownError, ToolError } from "./tools/errors.ts";
