import { digestOf } from "../digest.ts";
import type { Channel, Outgoing, Recipient, SendFailure } from "../ports/channel.ts";
import { asks, wants } from "./derive.ts";
import { addressMark } from "./link-token.ts";
import type { NoticeCore } from "./notice-core.ts";
import type { Parcel } from "./parcel.ts";
import { type Current, recipientOf, recipientsOf, refresh } from "./recipients.ts";

/** What became of one go at a parcel. */
export type Attempt =
  /** It was sent, was no longer needed, or has made way for `parts`. */
  | { kind: "done"; parts?: Parcel[] }
  | { kind: "failed"; failure: SendFailure; tried: boolean }
  /** The process is stopping. */
  | { kind: "interrupted" };

/** A channel that hangs must not use up a timeout for each parcel that is waiting for it. */
const REST_AFTER_TIMEOUT_MS = 30_000;

/** Addresses and sends parcels, and leaves a channel alone for as long as it has asked. It writes nothing. */
export class Sender {
  readonly #core: NoticeCore;
  readonly #rests = new Map<Channel, { until: number; failure: SendFailure }>();

  constructor(core: NoticeCore) {
    this.#core = core;
  }

  async attempt(parcel: Parcel, stopping: AbortSignal): Promise<Attempt> {
    const { id, user } = parcel;
    const channel = this.#core.channels.get(parcel.channel);
    // The name may have passed to another tenant's channel. Or this process is an old one, and the next will know it.
    if (!channel || !wants(channel, parcel.notice) || (user !== undefined && !channel.personal)) {
      const message = `The config has no channel "${parcel.channel}" that takes this notification.`;
      return { kind: "failed", failure: { code: "unknown_channel", message, retryable: true }, tried: false };
    }
    if (!channel.personal) return this.#send(channel, { id, notice: parcel.notice }, stopping);

    const notice = await refresh(this.#core, parcel.notice);
    if (!notice) return { kind: "done" };
    if (user === undefined) return this.#split(parcel, notice);
    const to = await recipientOf(this.#core, notice, user);
    if (!to) return { kind: "done" };
    return this.#send(channel, { id, notice, to: { ...to, link: this.#linkFor(channel, id, notice, to) } }, stopping);
  }

  /** One parcel for each person, so that one mailbox's trouble neither holds up nor repeats another's mail. */
  async #split(parcel: Parcel, notice: Current): Promise<Attempt> {
    const recipients = await recipientsOf(this.#core, notice);
    if (recipients.length === 0 && (notice.type === "approval.requested" || notice.type === "approval.flagged")) {
      const message = "Nobody who should hear of this is an enabled user with an e-mail address.";
      return { kind: "failed", failure: { code: "no_recipient", message, retryable: false }, tried: false };
    }
    const partFor = ({ user }: Recipient): Parcel => {
      const id = `${parcel.id}_${digestOf(user).slice(0, 12)}`;
      return { id, channel: parcel.channel, notice: parcel.notice, user, attempts: 0 };
    };
    return { kind: "done", parts: recipients.map(partFor) };
  }

  #linkFor({ linkLifeMs }: Channel, notificationId: string, { type, data }: Current, to: Recipient): Recipient["link"] {
    if (linkLifeMs === undefined || !asks(type) || !data.request) return undefined;
    const expiresAt = this.#core.clock.now() + linkLifeMs;
    const owner = { tenant: data.tenant, user: to.user, address: addressMark(to.email) };
    const token = this.#core.linkTokens.sign({ ...owner, requestId: data.request.id, notificationId, expiresAt });
    return { token, expiresAt: new Date(expiresAt).toISOString() };
  }

  async #send(channel: Channel, outgoing: Omit<Outgoing, "now">, stopping: AbortSignal): Promise<Attempt> {
    const { clock } = this.#core;
    const now = clock.now();
    if (stopping.aborted) return { kind: "interrupted" };
    const rest = this.#rests.get(channel);
    if (rest && rest.until > now)
      return { kind: "failed", failure: { ...rest.failure, retryAfterMs: rest.until - now }, tried: false };

    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const cancelTimeout = clock.schedule(abort, channel.timeoutMs);
    stopping.addEventListener("abort", abort);
    const answer = await channel.send({ ...outgoing, now }, controller.signal).catch(unexpected);
    cancelTimeout();
    stopping.removeEventListener("abort", abort);
    if (!answer) return { kind: "done" };
    if (stopping.aborted) return { kind: "interrupted" };

    const message = `There was no answer within ${channel.timeoutMs} ms.`;
    const timedOut = { code: "timeout", message, retryable: true, retryAfterMs: REST_AFTER_TIMEOUT_MS };
    const failure = controller.signal.aborted ? timedOut : answer;
    const until = clock.now() + (failure.retryAfterMs ?? 0);
    if (failure.retryable && until > (this.#rests.get(channel)?.until ?? 0))
      this.#rests.set(channel, { until, failure });
    return { kind: "failed", failure, tried: true };
  }
}

/** Counted as any other failure, so that it too comes to an end. Its message has not been cleared of secrets. */
function unexpected(error: NodeJS.ErrnoException): SendFailure {
  const message = `The channel failed unexpectedly (${error.code ?? error.name}).`;
  return { code: "internal_error", message, retryable: true };
}
