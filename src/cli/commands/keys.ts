import type { ApiKey } from "../../../schemas/principal.ts";
import { connect } from "../connect.ts";
import { issueKey } from "../issue-key.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { showItem, showPage } from "../table.ts";

const COLUMNS = {
  ID: (key: ApiKey) => key.id,
  USER: (key: ApiKey) => key.user,
  STATUS: (key: ApiKey) => (key.revokedAt ? "revoked" : "active"),
  CREATED: (key: ApiKey) => key.createdAt,
  LABEL: (key: ApiKey) => key.label ?? "",
};

export async function create(
  options: ConnectionOptions & { user: string; role?: string[]; label?: string },
): Promise<void> {
  const { user, role: roles = [], label } = options;
  const created = await connect(options, { creates: true }, ({ api }) => issueKey(api, { user, label }, roles));
  if (!options.json) note(`Created key ${created.id} for ${created.user}. It is shown only this once.`);
  show(options, created, [created.key]);
}

export async function list(options: ConnectionOptions & PageOptions & { user?: string }): Promise<void> {
  const { user, limit, cursor } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.keys.list({ user, limit, cursor })), COLUMNS);
}

export async function revoke(id: string, options: ConnectionOptions): Promise<void> {
  showItem(options, await connect(options, {}, ({ api }) => api.keys.revoke(id)), COLUMNS);
}
