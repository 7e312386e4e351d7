import { foldName, type User } from "../../../schemas/principal.ts";
import { connect } from "../connect.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { show } from "../output.ts";
import { UsageError } from "../report-error.ts";
import { showItem, showPage } from "../table.ts";

const COLUMNS = {
  USER: (user: User) => user.id,
  STATUS: (user: User) => (user.disabled ? "disabled" : "active"),
  ROLES: (user: User) => user.roles.join(", "),
  EMAIL: (user: User) => user.email ?? "",
  MANAGER: (user: User) => user.manager ?? "",
};

interface UpdateOptions extends ConnectionOptions {
  addRole?: string[];
  removeRole?: string[];
  email?: string;
  /** False is `--no-manager`. */
  manager?: string | false;
  unlink?: boolean;
  disable?: boolean;
  enable?: boolean;
}

export async function list(options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.users.list({ limit, cursor })), COLUMNS);
}

export async function create(
  id: string,
  options: ConnectionOptions & { role?: string[]; email?: string; manager?: string },
): Promise<void> {
  const { role: roles = [], email, manager } = options;
  const user = await connect(options, { creates: true }, ({ api }) => api.users.create({ id, roles, email, manager }));
  showItem(options, user, COLUMNS);
}

export async function update(id: string, options: UpdateOptions): Promise<void> {
  const { addRole = [], removeRole = [], email, manager, unlink, disable, enable } = options;
  const changesRoles = addRole.length + removeRole.length > 0;
  if (disable && enable) throw new UsageError("Give either --disable or --enable, not both.");
  if (!changesRoles && (email ?? manager ?? unlink ?? disable ?? enable) === undefined) {
    throw new UsageError("Say what to change.");
  }
  const user = await connect(options, {}, async ({ api }) => {
    const held = (await api.users.get(id)).roles;
    const removed = removeRole.map(foldName);
    // A misspelt role would otherwise stay, while the command reports success.
    const absent = removed.find((role) => !held.includes(role));
    if (absent !== undefined) throw new UsageError(`${id} has no role "${absent}". Their roles: ${held.join(", ")}.`);
    const roles = changesRoles ? [...held.filter((role) => !removed.includes(role)), ...addRole] : undefined;
    return api.users.update(id, {
      roles,
      email,
      manager: manager === false ? null : manager,
      identity: unlink ? null : undefined,
      disabled: enable ? false : disable,
    });
  });
  showItem(options, user, COLUMNS);
}

export async function signOut(id: string, options: ConnectionOptions): Promise<void> {
  const result = await connect(options, {}, ({ api }) => api.sessions.revoke(id));
  show(options, result, [`Sessions and unused links ended: ${result.ended}.`]);
}
