import { z } from "zod";
import { durationSchema, timeoutSchema } from "./duration.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { noticeEventSchema } from "./notification.ts";
import { secretSchema, secretsSchema } from "./secret.ts";

const SOME = { error: "name at least one, or remove the key" };

const common = {
  events: z.array(noticeEventSchema).min(1, SOME).optional(),
  graphs: z.array(graphIdSchema).min(1, SOME).optional(),
  /** Left out, it is the default tenant. There is no way to say "every tenant". */
  tenant: z
    .union([nameSchema, z.array(nameSchema).min(1, SOME)], { error: "expected a name or a list of names" })
    .optional(),
  /** How long one attempt may take. */
  timeout: timeoutSchema.default("30s"),
  /** How long after its first failure a notification is given up on. */
  retryFor: durationSchema.default("24h"),
};

const emailSchema = z
  .strictObject({
    type: z.literal("email"),
    ...common,
    host: z.string().regex(/^[\w.:-]+$/, { error: 'expected a host name or address, such as "smtp.example.com"' }),
    port: z.number().int().min(1).max(65_535).optional(),
    tls: z.enum(["starttls", "implicit", "none"]).optional(),
    user: secretSchema.optional(),
    password: secretSchema.optional(),
    from: z.string().regex(/^(?:[^\s<>@,;]+@[\w.-]+|[^<>\p{Cc}]*<[^\s<>@,;]+@[\w.-]+>)$/u, {
      error: 'expected one address, such as "approvals@example.com" or "Approvals <approvals@example.com>"',
    }),
    /** Whether mails carry a link with which their reader can decide. */
    links: z.boolean().default(true),
    linksExpireIn: timeoutSchema.default("7d"),
  })
  .refine((email) => Object.hasOwn(email, "user") === Object.hasOwn(email, "password"), {
    error: "give both user and password, or neither",
  });
export type ParsedEmail = z.output<typeof emailSchema>;

const slackSchema = z.strictObject({ type: z.literal("slack"), ...common, url: secretSchema.optional() });
export type ParsedSlack = z.output<typeof slackSchema>;

const outgoingWebhookSchema = z.strictObject({
  type: z.literal("webhook"),
  ...common,
  url: secretSchema.optional(),
  /** With a list, each delivery is signed with all of them. */
  secret: secretsSchema.optional(),
});
export type ParsedOutgoingWebhook = z.output<typeof outgoingWebhookSchema>;

export const channelConfigSchema = z.discriminatedUnion("type", [emailSchema, slackSchema, outgoingWebhookSchema], {
  error: 'expected a channel whose type is "email", "slack" or "webhook"',
});
export type ParsedChannel = z.output<typeof channelConfigSchema>;
