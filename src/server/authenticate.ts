import type { Context } from "hono";
import { CountersignError } from "../../schemas/errors.ts";
import { canonicalJson } from "../../schemas/json.ts";
import type { Principal } from "../../schemas/principal.ts";
import type { Engine } from "../engine/types.ts";

export interface Caller {
  principal: Principal & { credential: string };
  /** Whether the credential still stands for the same user with the same roles. A long answer asks as it goes. */
  unchanged(): Promise<boolean>;
}

export async function authenticate(engine: Engine, c: Context): Promise<Caller> {
  const key = /^Bearer +(\S+)$/i.exec(c.req.header("authorization") ?? "")?.[1];
  if (key === undefined) {
    throw new CountersignError("unauthenticated", 'Send an API key in the header "Authorization: Bearer KEY".');
  }
  const principal = await engine.authenticate(key);
  const unchanged = async (): Promise<boolean> => {
    try {
      return canonicalJson(await engine.authenticate(key)) === canonicalJson(principal);
    } catch (error) {
      if (error instanceof CountersignError) return false;
      throw error;
    }
  };
  return { principal, unchanged };
}
