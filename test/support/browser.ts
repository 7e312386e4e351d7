import { createClient } from "../../src/client/index.ts";

/**
 * As much of a browser as signing in needs: cookies by host, path and scheme, and the headers that tell a server where a
 * request comes from. `send` carries the requests. Redirects are left to the test, and cookies never expire by themselves.
 */
export function openBrowser(send = fetch) {
  const cookies = new Map();
  const request = async (address, init = {}) => {
    const url = new URL(address);
    const headers = new Headers(init.headers);
    const sent = [...cookies.values()].filter(
      ({ host, path, secure }) =>
        host === url.hostname &&
        `${url.pathname}/`.startsWith(path.replace(/\/?$/, "/")) &&
        (!secure || url.protocol === "https:"),
    );
    if (sent.length > 0) headers.set("cookie", sent.map(({ pair }) => pair).join("; "));
    const response = await send(address, { ...init, headers, redirect: "manual" });
    for (const line of response.headers.getSetCookie()) {
      const [pair] = line.split(";");
      const [name] = pair.split("=");
      const path = /; Path=([^;]*)/.exec(line)[1];
      if (/; Max-Age=0\b/.test(line)) cookies.delete(name);
      else cookies.set(name, { pair, host: url.hostname, path, secure: /; Secure\b/.test(line) });
    }
    return response;
  };
  const fromOwnPage = (address, init = {}) => {
    const headers = new Headers(init.headers);
    headers.set("sec-fetch-site", "same-origin");
    if (init.method !== "GET") headers.set("origin", new URL(address).origin);
    return request(address, { ...init, headers });
  };
  return {
    cookies,
    request,
    /** What a page of the site itself would use. */
    client: (url) => createClient({ url, fetch: fromOwnPage }),
    /** Opens a one-time link and presses its button. */
    async followLink(address) {
      const page = await request(address);
      if (!page.ok) return page;
      const [, action, token] = /action="(.*?)".*name="token" value="(.*?)"/s.exec(await page.text());
      return fromOwnPage(new URL(action, address).href, { method: "POST", body: new URLSearchParams({ token }) });
    },
  };
}
