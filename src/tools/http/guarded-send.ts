import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { addAbortListener } from "node:events";
import type { CallFailure, CallResult } from "../../engine/ports/calls.ts";
import { type HostList, literalAddress } from "./host-list.ts";
import { connectionFault, type HttpRequest, type HttpResponse, type SendOptions, send } from "./send.ts";

export type Resolver = (hostname: string) => Promise<LookupAddress[]>;

export const systemResolver: Resolver = (hostname) => lookup(hostname, { all: true });

/**
 * Sends a request only to a listed host, and only to the addresses that were checked: a second lookup could answer
 * differently. A name that is not listed is not even looked up, as a lookup can carry data out too.
 */
export async function guardedSend(
  request: HttpRequest,
  { hosts, resolve, ...options }: SendOptions & { hosts: HostList; resolve: Resolver },
): Promise<CallResult<HttpResponse>> {
  const { url } = request;
  if (!hosts.allowsHost(url)) return notAllowed(`${url.host.slice(0, 300)} is not among the operator's http.hosts.`);
  if (literalAddress(url) !== undefined) return send(request, options);

  const addresses = await allowedAddresses(url, { hosts, resolve, signal: options.signal });
  return addresses.kind === "ok" ? send(request, { ...options, addresses: addresses.value }) : addresses;
}

/** Looks up a listed name, and keeps the addresses that it may lead to. A failure calls the host `shownAs`. */
export async function allowedAddresses(
  url: URL,
  { hosts, resolve, signal }: { hosts: HostList; resolve: Resolver; signal: AbortSignal },
  shownAs = url.hostname,
): Promise<CallResult<LookupAddress[]>> {
  let found: LookupAddress[];
  try {
    found = await untilAborted(resolve(url.hostname), signal);
  } catch (error) {
    const message = `${shownAs} could not be looked up (${connectionFault(error)}).`;
    return { kind: "unsent", code: "connection_failed", message, retryable: true };
  }
  const addresses = found.filter(({ address }) => hosts.allowsAddress(address, url));
  if (addresses.length > 0) return { kind: "ok", value: addresses };
  return notAllowed(`${shownAs} leads to an address that is not public. The operator must list that address too.`);
}

function notAllowed(message: string): CallFailure {
  return { kind: "unsent", code: "host_not_allowed", message, retryable: false };
}

/** A system lookup cannot be cancelled, only left behind. */
function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const listener = addAbortListener(signal, () => reject(signal.reason));
    work.then(resolve, reject).finally(() => listener[Symbol.dispose]());
  });
}
