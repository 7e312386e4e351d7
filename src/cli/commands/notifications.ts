import { connect } from "../connect.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { show } from "../output.ts";
import { showPage } from "../table.ts";

export async function list(options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.notifications.list({ limit, cursor })), {
    ID: ({ id }) => id,
    CHANNEL: ({ channel }) => channel,
    EVENT: ({ event }) => event,
    USER: ({ user }) => user ?? "",
    FAILED: ({ failedAt }) => failedAt,
    ERROR: ({ error }) => error.message,
  });
}

export async function retry(ids: string[], options: ConnectionOptions): Promise<void> {
  await connect(options, { calls: true }, async ({ api }) => {
    for (const id of ids) {
      await api.notifications.retry(id);
      show(options, { id }, [`${id} is back in the outbox.`]);
    }
  });
}

export async function dismiss(ids: string[], options: ConnectionOptions): Promise<void> {
  await connect(options, {}, async ({ api }) => {
    for (const id of ids) {
      await api.notifications.dismiss(id);
      show(options, { id }, [`${id} is dismissed.`]);
    }
  });
}
