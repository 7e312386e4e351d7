import { createClient } from "../../client/index.ts";
import { session } from "./session.ts";

/** Where the app is served, with a closing slash. Every script of the console is one folder below it. */
export const SITE_URL = new URL(/* @vite-ignore */ "..", import.meta.url).href;

/** What a proxy answers while the server behind it is down. */
const GATEWAY_STATUSES = [502, 503, 504];

/** The public client, with the session cookie as its credential. Every answer tells whether the server is there. */
export const api = createClient({
  url: SITE_URL,
  async fetch(url, init) {
    try {
      const response = await fetch(url, init);
      // A failed connection test is news of a provider, not of this server.
      const isProbe = /\/discover(\?|$)/.test(response.url);
      session.trigger.reached({ isOnline: isProbe || !GATEWAY_STATUSES.includes(response.status) });
      if (response.status === 401) session.trigger.signedOut();
      return response;
    } catch (error) {
      if (!init.signal?.aborted) session.trigger.reached({ isOnline: false });
      throw error;
    }
  },
});
