import type { Delegate, Delegation } from "../../../schemas/delegation.ts";
import { connect } from "../connect.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { UsageError } from "../report-error.ts";
import { showItem, showPage } from "../table.ts";

const COLUMNS = {
  ID: (delegation: Delegation) => delegation.id,
  FROM: (delegation: Delegation) => delegation.from,
  TO: (delegation: Delegation) => delegation.to,
  START: (delegation: Delegation) => delegation.start,
  END: (delegation: Delegation) => (delegation.revokedAt ? `revoked ${delegation.revokedAt}` : delegation.end),
  REASON: (delegation: Delegation) => delegation.reason ?? "",
};

export async function create(options: ConnectionOptions & Delegate): Promise<void> {
  const { to, from, start, end, timeZone, reason } = options;
  const created = await connect(options, {}, ({ api, isLocalAdmin }) => {
    if (isLocalAdmin && from === undefined) {
      throw new UsageError("Say whose decisions are delegated, with --from USER, --as USER or --key KEY.");
    }
    return api.delegations.create({ to, from, start, end, timeZone, reason });
  });
  showItem(options, created, COLUMNS);
}

export async function list(options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.delegations.list({ limit, cursor })), COLUMNS);
}

export async function revoke(id: string, options: ConnectionOptions): Promise<void> {
  showItem(options, await connect(options, {}, ({ api }) => api.delegations.revoke(id)), COLUMNS);
}
