import { z } from "zod";
import { isPrivateChannel } from "./addresses.ts";
import { nameSchema } from "./graph.ts";
import { secretSchema } from "./secret.ts";

/** A name is taken whole, since names such as `https://example.com/roles` hold dots. A list leads into nested objects. */
const claimSchema = z.union([z.string().min(1), z.array(z.string().min(1)).min(1).max(10)], {
  error: 'expected the name of a claim, or a path such as ["realm_access", "roles"]',
});
export type Claim = z.infer<typeof claimSchema>;

const claimsSchema = z.strictObject({
  /** What stays the same for a person for ever. */
  subject: claimSchema.default("sub"),
  /** The id that a person gets when they are first seen. */
  user: claimSchema.default("email"),
  email: claimSchema.default("email"),
  emailVerified: claimSchema.optional(),
  roles: claimSchema.optional(),
  tenant: claimSchema.optional(),
  manager: claimSchema.optional(),
});

const rolesSchema = z.array(nameSchema).max(200);

export const oidcConfigSchema = z
  .strictObject({
    issuer: z
      .string()
      .refine((text) => /^[^@?#\s]+$/.test(text) && URL.canParse(text) && isPrivateChannel(new URL(text)), {
        error: "expected an https URL with no credentials or query; http will do only on loopback",
      }),
    clientId: z.string().min(1),
    /** Left out, the client is a public one. */
    clientSecret: secretSchema.optional(),
    clientAuth: z.enum(["client_secret_basic", "client_secret_post"]).optional(),
    scopes: z.array(z.string().regex(/^[!#-[\]-~]+$/, { error: "expected one scope" })).default(["email", "profile"]),
    /** Whether a sign-in also asks the provider's UserInfo endpoint for claims. */
    userInfo: z.boolean().default(false),
    /** The `aud` of the access tokens that the API takes. Left out, it takes none. */
    audience: z.string().min(1).optional(),
    claims: claimsSchema.prefault({}),
    /** The roles that each value of the roles claim gives. */
    roles: z.record(z.string(), z.union([nameSchema, rolesSchema], { error: "expected a role or a list" })).optional(),
    defaultRoles: rolesSchema.default([]),
    /** The tenant that each value of the tenant claim stands for. */
    tenants: z.record(z.string(), nameSchema).optional(),
    tenant: nameSchema.optional(),
  })
  .superRefine((oidc, context) => {
    const refuse = (path: string[], message: string): void => context.addIssue({ code: "custom", path, message });
    const { claims } = oidc;
    if (oidc.audience === oidc.clientId) {
      refuse(["audience"], "must differ from clientId, or an ID token would pass for an access token");
    }
    if (oidc.clientAuth && !Object.hasOwn(oidc, "clientSecret")) refuse(["clientAuth"], "needs a clientSecret");
    if (!claims.roles !== !oidc.roles) {
      refuse(["roles"], "give both claims.roles, the claim to read, and roles, what its values give");
    }
    if (!claims.tenant !== !oidc.tenants) {
      refuse(["tenants"], "give both claims.tenant, the claim to read, and tenants, what its values stand for");
    }
    if (oidc.tenant && oidc.tenants) refuse(["tenant"], "give either tenant or tenants");
    for (const key of ["tenant", "tenants"] as const) {
      if (Object.hasOwn(oidc, key) && !oidc[key]) refuse([key], "is undefined. Give it a value, or remove the key");
    }
    if (claims.email !== "email" && !claims.emailVerified) {
      refuse(["claims", "emailVerified"], "name the claim that says whether the address in claims.email is verified");
    }
  });
export type ParsedOidc = z.output<typeof oidcConfigSchema>;
