import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import { CountersignError } from "../../../schemas/errors.ts";
import { CALLBACK_PATH, LINK_PATH, SIGN_IN_PATH } from "../../../schemas/sign-in-protocol.ts";
import { CHALLENGE_LIFETIME_MS } from "../../engine/sign-in/challenge.ts";
import type { NewSession } from "../../engine/sign-in/types.ts";
import type { Engine } from "../../engine/types.ts";
import { readBytes } from "../body.ts";
import type { Handler } from "../guard.ts";
import { createRateLimit } from "../rate-limit.ts";
import { readCookie, writeCookie } from "./cookies.ts";
import { checkSameOrigin } from "./csrf.ts";
import { linkPage, refusalPage } from "./pages.ts";
import { addressIn, checkSiteIsKnown, type Site, siteOf } from "./site.ts";

const MAX_FORM_BYTES = 1024;

type Step = (c: Context, site: Site) => Promise<Response | NewSession>;

/** The addresses that a browser visits to get a session. They need no credential, and store nothing without one. */
export function signInEndpoints(engine: Engine): [method: string, path: string, handler: Handler][] {
  const { signIn, limits, clock } = engine;
  // Apart from the API's allowances, which a crowd of strangers would push out of memory.
  const rateLimit = createRateLimit(limits, clock);

  const serve =
    (step: Step): Handler =>
    async (c, log) => {
      const site = siteOf(engine, c);
      // These addresses hold secrets.
      c.header("Cache-Control", "no-store");
      c.header("Referrer-Policy", "strict-origin");
      try {
        rateLimit(peerOf(c));
        checkSiteIsKnown(engine, site);
        const result = await step(c, site);
        if (!("token" in result)) return result;
        const { user, tenant, credential } = result.principal;
        Object.assign(log, { user, tenant, credential });
        writeCookie(c, site, "session", result.token, Date.parse(result.expiresAt) - clock.now());
        return c.redirect(addressIn(c, site, result.returnTo), 303);
      } catch (error) {
        if (!(error instanceof CountersignError && c.req.header("accept")?.includes("text/html"))) throw error;
        log.code = error.code;
        return refusalPage(c, error, signIn.hasProvider ? addressIn(c, site, SIGN_IN_PATH) : undefined);
      }
    };

  const start: Step = async (c, site) => {
    const held = readCookie(c, site, "sign_in");
    const { url, browserSecret } = await signIn.start({ returnTo: c.req.query("returnTo"), browserSecret: held });
    writeCookie(c, site, "sign_in", browserSecret, CHALLENGE_LIFETIME_MS);
    return c.redirect(url, 303);
  };
  const finish: Step = (c, site) => signIn.finish(new URL(c.req.url).searchParams, readCookie(c, site, "sign_in"));

  // Mail scanners and chat previews fetch links, so only the page's button uses one up.
  const preview: Step = async (c) => {
    const token = c.req.query("token") ?? "";
    return linkPage(c, await signIn.previewLink(token), token);
  };
  const redeem: Step = async (c, site) => {
    // Another site could otherwise sign its visitors in as a user of its choosing.
    checkSameOrigin(c, site);
    const form = await readBytes(c.req.raw, { ...limits, maxRequestBytes: MAX_FORM_BYTES }).catch((error: unknown) => {
      if (!(error instanceof CountersignError && error.code === "too_large")) throw error;
      throw new CountersignError("too_large", `The form is larger than ${MAX_FORM_BYTES} bytes. Send only the token.`);
    });
    return signIn.redeemLink(new URLSearchParams(Buffer.from(form).toString()).get("token") ?? "");
  };

  return [
    ["GET", SIGN_IN_PATH, serve(start)],
    ["GET", CALLBACK_PATH, serve(finish)],
    ["GET", LINK_PATH, serve(preview)],
    ["POST", LINK_PATH, serve(redeem)],
  ];
}

/** The address at the other end of the connection, where the server tells it. */
function peerOf(c: Context): string {
  return (c.env as Partial<HttpBindings> | undefined)?.incoming?.socket.remoteAddress ?? "";
}
