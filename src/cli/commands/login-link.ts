import { connect } from "../connect.ts";
import { type ConnectionOptions, portOf, variable } from "../options.ts";
import { note, show } from "../output.ts";
import { UsageError } from "../report-error.ts";

interface LinkOptions extends ConnectionOptions {
  user: string;
  expiresIn?: string;
  returnTo?: string;
  port?: string;
}

export async function loginLink(options: LinkOptions): Promise<void> {
  const { user, expiresIn, returnTo } = options;
  const link = await connect(options, {}, async ({ api, isRemote }) => {
    const server = isRemote ? (options.url ?? variable("URL") ?? "").replace(/\/+$/, "") : localServer(options);
    const created = await api.sessions.createLink({ user, expiresIn, returnTo });
    return { ...created, url: created.url ?? server + created.path };
  });
  if (!options.json) note(`This link signs a browser in as ${link.user}. It works once, until ${link.expiresAt}.`);
  show(options, link, [link.url]);
}

/** Where `serve` listens when it is given the same port. */
function localServer(options: LinkOptions): string {
  const port = portOf(options);
  if (port === 0) throw new UsageError("Give the port that the server has picked, with --port.");
  return `http://127.0.0.1:${port}`;
}
