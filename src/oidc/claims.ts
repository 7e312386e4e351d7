import { z } from "zod";
import { CountersignError } from "../../schemas/errors.ts";
import { nameSchema } from "../../schemas/graph.ts";
import { isObject, own } from "../../schemas/json.ts";
import type { Claim, ParsedOidc } from "../../schemas/oidc.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { foldNames } from "../engine/actor.ts";
import type { Identity } from "../engine/ports/identity.ts";

export interface Statement {
  /** A verified token's claims, then any from UserInfo. The first that has a claim gives it. */
  sources: object[];
  issuedAtSeconds: number;
  /** Whether a missing claim means "none". An access token often carries fewer claims than a sign-in does. */
  complete: boolean;
}

const MAX_SUBJECT_LENGTH = 255;

/** Puts claims in the operator's terms. Only what the config maps comes through. */
export function identityOf(config: ParsedOidc, { sources, issuedAtSeconds, complete }: Statement): Identity {
  const { claims } = config;
  const read = (claim: Claim): unknown => sources.map((source) => claimIn(source, claim)).find(isGiven);
  const email = verifiedEmail(config, sources);

  /** Where people can type in their own address, one that is not verified may be someone else's. */
  const identifier = (claim: Claim): { id: string } | { problem: string } => {
    const id = textOf(read(claim));
    if (!id) return { problem: `The provider gave no claim ${describe(claim)}.` };
    const isAddress = id === read(claims.email) || claim === "email" || (claim !== "sub" && id.includes("@"));
    if (!isAddress || (email !== undefined && foldName(id) === foldName(email))) return { id };
    return { problem: `The claim ${describe(claim)} is an e-mail address that the provider has not verified.` };
  };

  const subject = identifier(claims.subject);
  if ("problem" in subject) throw new CountersignError("forbidden", subject.problem);
  if (subject.id.length > MAX_SUBJECT_LENGTH) {
    throw new CountersignError("forbidden", `The claim ${describe(claims.subject)} is too long.`);
  }
  const groups = claims.roles && read(claims.roles);
  const mapped = [groups].flat().flatMap((group) => lookUp(config.roles, group) ?? []);
  const roles = foldNames([...config.defaultRoles, ...mapped]);
  const manager = claims.manager && read(claims.manager);
  return {
    issuer: config.issuer,
    subject: subject.id,
    tenant: tenantOf(config, read),
    user: asUserId(identifier(claims.user), claims.user),
    roles,
    profile: {
      ...(claims.roles && (complete || groups !== undefined) && { roles }),
      ...(email !== undefined && { email }),
      ...(claims.manager && (complete || manager !== undefined) && { manager: nameOf(manager) ?? null }),
    },
    issuedAt: new Date(issuedAtSeconds * 1000).toISOString(),
  };
}

/** The address and the word that it is verified must come from the same source. */
function verifiedEmail({ claims }: ParsedOidc, sources: object[]): string | undefined {
  for (const source of sources) {
    const verified = claimIn(source, claims.emailVerified ?? "email_verified");
    // Some providers send the word in place of the boolean.
    if (isGiven(verified)) {
      return verified === true || verified === "true"
        ? z.email().max(254).safeParse(claimIn(source, claims.email)).data
        : undefined;
    }
  }
  return undefined;
}

function tenantOf({ claims, tenants, tenant }: ParsedOidc, read: (claim: Claim) => unknown): string {
  if (!claims.tenant) return foldName(tenant ?? DEFAULT_TENANT);
  const mapped = lookUp(tenants, read(claims.tenant));
  if (mapped !== undefined) return foldName(mapped);
  const message = `The claim ${describe(claims.tenant)} names no organisation that may sign in here (oidc.tenants).`;
  throw new CountersignError("forbidden", message);
}

function asUserId(found: Identity["user"], claim: Claim): Identity["user"] {
  if ("problem" in found) return found;
  const id = nameOf(found.id);
  return id === undefined ? { problem: `The claim ${describe(claim)} cannot be a user id.` } : { id };
}

function claimIn(source: object, claim: Claim): unknown {
  return [claim].flat().reduce<unknown>((value, key) => (isObject(value) ? own(value, key) : undefined), source);
}

function lookUp<T>(map: Record<string, T> | undefined, value: unknown): T | undefined {
  const key = textOf(value);
  return map && key !== undefined ? own(map, key) : undefined;
}

function nameOf(value: unknown): string | undefined {
  const text = textOf(value);
  return text === undefined ? undefined : nameSchema.safeParse(foldName(text)).data;
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" || Number.isSafeInteger(value) ? String(value) : undefined;
}

function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

function describe(claim: Claim): string {
  return `"${[claim].flat().join(".")}"`;
}
