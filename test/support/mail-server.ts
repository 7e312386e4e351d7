import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";

/** What a handler throws to have the server answer with this code. */
export const smtpReply = (responseCode, message) => Object.assign(new Error(message), { responseCode });

/**
 * An SMTP server on loopback that stops with the test. `handle` sees each mail before it is accepted. `offered` has every
 * mail, `mails` those that were accepted, and `channel` is a config entry that points at it.
 */
export async function startMailServer(handle = (_mail) => {}, options = {}) {
  const [offered, mails] = [[], []];
  const receive = async (stream, { envelope, user }) => {
    const raw = await buffer(stream);
    const parsed = await simpleParser(raw, { skipTextLinks: true, skipTextToHtml: true });
    const link = /^Review and decide:\n(\S+)$/m.exec(parsed.text)?.[1];
    const mail = {
      ...parsed,
      raw: raw.toString(),
      link,
      user,
      to: envelope.rcptTo.map(({ address }) => address).join(),
    };
    offered.push(mail);
    await handle(mail);
    mails.push(mail);
  };
  const server = new SMTPServer({
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    disabledCommands: ["STARTTLS"],
    closeTimeout: 1,
    onData: (stream, session, done) => receive(stream, session).then(() => done(), done),
    ...options,
  });
  // A client that hangs up is not this server's fault.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => new Promise((resolve) => server.close(resolve));
  onTestFinished(close);
  const { port } = server.server.address();
  return {
    offered,
    mails,
    close,
    channel: { type: "email", host: "127.0.0.1", port, from: "Approvals <approvals@example.com>" } as const,
    /** The mails since the last call, as sorted lines of `USER: SUBJECT`. */
    take: () =>
      mails
        .splice(0)
        .map(({ to, subject }) => `${to.split("@")[0]}: ${subject}`)
        .sort(),
  };
}
