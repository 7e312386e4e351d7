import { connect } from "../connect.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { showPage } from "../table.ts";

export async function list(options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  const page = await connect(options, { models: true }, ({ api }) => api.models.list({ limit, cursor }));
  showPage(options, page, {
    KEY: ({ key }) => key,
    PROVIDER: ({ provider }) => provider ?? "",
    MODEL: ({ id }) => id,
    "HOSTED TOOLS": ({ hostedTools }) => hostedTools.join(", "),
  });
}

export async function discover(key: string, options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  const page = await connect(options, { models: true }, ({ api }) => api.models.discover(key, { limit, cursor }));
  showPage(options, page, { MODEL: ({ id }) => id, CONFIGURED: ({ configured }) => (configured ? "yes" : "no") });
}
