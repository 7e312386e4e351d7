import type { Notice, NoticeEvent } from "../../../schemas/notification.ts";

export interface Recipient {
  user: string;
  email: string;
  /** Whose decision they would be making, if they are asked as a delegate. */
  onBehalfOf?: string;
  /** Lets this person decide this request. Whoever has the token can, so it goes nowhere but to them. */
  link?: { token: string; expiresAt: string };
}

export interface Outgoing {
  /** The same for every attempt, in any process. */
  id: string;
  notice: Notice;
  /** There for a personal channel, and only for one. */
  to?: Recipient;
  now: number;
}

export interface SendFailure {
  code: string;
  /** It is logged and listed, so it holds no secret, URL or token. */
  message: string;
  /** Whether another attempt could go differently. */
  retryable: boolean;
  /** How long the whole channel is to be left alone. */
  retryAfterMs?: number;
}

/** Makes one attempt, and gives nothing if it succeeded. It ends when the signal aborts. */
export type Send = (outgoing: Outgoing, signal: AbortSignal) => Promise<SendFailure | undefined>;

/** A way to reach people or programs. */
export interface Channel {
  /** Folded names of the tenants whose notices it may carry. */
  tenants: string[];
  /** Undefined: all. */
  events?: NoticeEvent[];
  graphs?: string[];
  /** Whether each person concerned gets a message of their own. */
  personal: boolean;
  /** How long the links in its messages work. Undefined: they carry none. */
  linkLifeMs?: number;
  /** How many messages one process may be sending at once. */
  concurrency: number;
  timeoutMs: number;
  retryForMs: number;
  send: Send;
}
