import type { ApprovalRequest, RequestStatus } from "../../../schemas/approval.ts";
import { type Connection, connect } from "../connect.ts";
import type { Needs } from "../database.ts";
import { requestLines } from "../format.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { show } from "../output.ts";
import { showPage } from "../table.ts";
import { refuseLocalAdmin } from "./decide.ts";

interface ListOptions extends ConnectionOptions, PageOptions {
  status: RequestStatus | "all";
  run?: string;
  flagged?: boolean;
}

export async function list(options: ListOptions): Promise<void> {
  const { run: runId, flagged, limit, cursor } = options;
  const status = options.status === "all" ? undefined : options.status;
  const page = await connect(options, {}, ({ api }) => api.approvals.list({ status, runId, flagged, limit, cursor }));
  showPage(options, page, {
    REQUEST: (request) => request.id,
    STATUS: (request) => (request.flag ? `${request.status}, flagged` : request.status),
    STAGE: (request) => `${request.stage + 1}/${request.stages.length}`,
    CLAIMED: (request) => request.claimedBy ?? "",
    REQUESTER: (request) => request.requester,
    EXPIRES: (request) => request.expiresAt ?? "never",
    TITLE: (request) => request.title,
    ...(flagged && { FLAG: (request: ApprovalRequest) => request.flag ?? "" }),
  });
}

export function get(id: string, options: ConnectionOptions): Promise<void> {
  return showRequest(options, ({ api }) => api.approvals.get(id), {});
}

export function claim(id: string, options: ConnectionOptions): Promise<void> {
  return showRequest(options, (connection) => refuseLocalAdmin(connection).approvals.claim(id));
}

export function release(id: string, options: ConnectionOptions): Promise<void> {
  return showRequest(options, ({ api }) => api.approvals.release(id));
}

export function reassign(id: string, options: ConnectionOptions & { to: string[]; comment?: string }): Promise<void> {
  const { to: users, comment } = options;
  return showRequest(options, ({ api }) => api.approvals.reassign(id, { users, comment }));
}

/** A change is a step of the run, which is judged by the policies of the config's tools. */
async function showRequest(
  options: ConnectionOptions,
  use: (connection: Connection) => Promise<ApprovalRequest>,
  needs: Needs = { tools: true },
): Promise<void> {
  const request = await connect(options, needs, use);
  show(options, request, requestLines(request));
}
