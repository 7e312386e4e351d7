import type { Context } from "hono";
import { CountersignError } from "../../schemas/errors.ts";
import { canonicalJson } from "../../schemas/json.ts";
import type { Principal } from "../../schemas/principal.ts";
import type { Engine } from "../engine/types.ts";
import { readCookie } from "./sign-in/cookies.ts";
import { checkCookieWrite } from "./sign-in/csrf.ts";
import { siteOf } from "./sign-in/site.ts";

export interface Caller {
  principal: Principal & { credential: string };
  /** Whose rate limit the request counts against. */
  allowance: string;
  /** Whether the credential still stands for the same user with the same roles. A long answer asks as it goes. */
  unchanged(): Promise<boolean>;
}

export async function authenticate(engine: Engine, c: Context): Promise<Caller> {
  const identify = credentialOf(engine, c);
  const principal = await identify();
  const unchanged = async (): Promise<boolean> => {
    try {
      return canonicalJson(await identify()) === canonicalJson(principal);
    } catch (error) {
      if (error instanceof CountersignError) return false;
      throw error;
    }
  };
  const { tenant, user, credential } = principal;
  // Users can get new sessions and tokens for themselves, which must not bring new allowances.
  const allowance = credential.startsWith("key:") ? credential : JSON.stringify([tenant, user]);
  return { principal, allowance, unchanged };
}

/** A bearer credential, good or bad, is the one that is meant. Only without one does the cookie count. */
function credentialOf(engine: Engine, c: Context): () => Promise<Caller["principal"]> {
  const bearer = /^Bearer(?: +(.*))?$/i.exec(c.req.header("authorization") ?? "");
  if (bearer) return () => engine.authenticate(bearer[1] ?? "");
  const site = siteOf(engine, c);
  const session = readCookie(c, site, "session");
  if (!session) {
    throw new CountersignError(
      "unauthenticated",
      'Send an API key in the header "Authorization: Bearer KEY", or sign in.',
    );
  }
  checkCookieWrite(c, site);
  return () => engine.signIn.authenticate(session);
}
