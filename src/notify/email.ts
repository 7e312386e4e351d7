import type { SendMailOptions } from "nodemailer";
import type { ParsedEmail } from "../../schemas/channel.ts";
import { LINK_PATH } from "../../schemas/notification.ts";
import { createRedactor, excerpt } from "../config/redact.ts";
import { readSecret } from "../config/secrets.ts";
import type { Send, SendFailure } from "../engine/ports/channel.ts";
import { mailContent } from "./mail-content.ts";

const PORTS = { starttls: 587, implicit: 465, none: 25 };
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

/** Sends each mail on a connection of its own. A mail can hold a link that decides, so TLS is required, never just tried. */
export function emailSender(config: ParsedEmail, publicUrl: string | undefined, place: string): Send {
  const { host, from } = config;
  const tls = config.tls ?? (config.port === PORTS.implicit ? "implicit" : LOOPBACK.test(host) ? "none" : "starttls");
  const auth = Object.hasOwn(config, "user")
    ? { user: readSecret(config.user, `${place}.user`), pass: readSecret(config.password, `${place}.password`) }
    : undefined;
  const server = {
    host,
    port: config.port ?? PORTS[tls],
    secure: tls === "implicit",
    requireTLS: tls === "starttls",
    ignoreTLS: tls === "none",
    auth,
    disableFileAccess: true,
    disableUrlAccess: true,
  };
  const domain = from.slice(from.lastIndexOf("@") + 1).replace(">", "");

  return async ({ id, notice, to, now }, signal) => {
    if (!to) throw new Error("A mail needs a recipient");
    const { createTransport } = await import("nodemailer");
    const mail: SendMailOptions = {
      from,
      to: { name: "", address: to.email },
      messageId: `<${id}@${domain}>`,
      date: new Date(now),
      // An out-of-office reply would quote the link.
      headers: { "Auto-Submitted": "auto-generated", "X-Auto-Response-Suppress": "All" },
      ...(await mailContent(notice, to, publicUrl)),
      signal,
    };
    try {
      await createTransport(server).sendMail(mail);
      return undefined;
    } catch (error) {
      return failureOf(error as SmtpError, [auth?.user ?? "", auth?.pass ?? "", ...(to.link?.token.split(".") ?? [])]);
    }
  };
}

interface SmtpError {
  code?: string;
  originalCode?: string;
  response?: string;
  responseCode?: number;
}

/** A server's reply can quote the password, and a spam filter's can quote the link, or part of it. */
function failureOf(
  { code = "unknown", originalCode, response, responseCode }: SmtpError,
  secrets: string[],
): SendFailure {
  if (!responseCode || !response) {
    const message = `The mail server could not be reached, or broke off (${originalCode ?? code}).`;
    return { code: "connection_failed", message, retryable: true };
  }
  const reply = excerpt(response.replace(new RegExp(`${LINK_PATH}\\S+`, "g"), LINK_PATH), createRedactor(secrets));
  const doing = code === "ETLS" ? "Asked to start TLS, the" : "The";
  return {
    code: `smtp_${responseCode}`,
    message: `${doing} mail server answered: ${reply}`,
    retryable: responseCode < 500,
  };
}
