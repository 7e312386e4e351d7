import ipaddr from "ipaddr.js";
import { configError } from "../../config/error.ts";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** One entry of `http.hosts`. Without a port it covers every port. */
type Entry = { port?: number } & ({ name: string } | { range: [Address, number] });

export interface HostList {
  /** Whether the URL's name or literal address is listed. */
  allowsHost(url: URL): boolean;
  /** Whether a listed name may lead to this address. */
  allowsAddress(address: string, url: URL): boolean;
}

const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

/** Whether an address is on the public internet. An IPv4 address written as IPv6 counts as itself. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.process(text);
  return address.range() === "unicast" && (address.kind() === "ipv4" || inRange(address, GLOBAL_IPV6));
}

/** The address in a URL's host, if it is one. The URL parser has already put forms such as `0x7f.1` in order. */
export function literalAddress(url: URL): string | undefined {
  const bare = url.hostname.replace(/^\[|\]$/g, "");
  return ipaddr.isValid(bare) ? bare : undefined;
}

export function compileHosts(hosts: string[], place: string): HostList {
  const entries = hosts.map((host, index) => {
    const entry = parseEntry(host);
    if (entry) return entry;
    const forms = "api.example.com, *.example.com, 10.0.0.7:8080, [fd00::1] or 10.0.0.0/24";
    throw configError(`${place}[${index}]`, `"${host}" is not a host. Write it with no scheme or path, as ${forms}.`);
  });
  const listed = (url: URL, test: (entry: Entry) => boolean): boolean => {
    const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
    return entries.some((entry) => (entry.port ?? port) === port && test(entry));
  };
  const listsAddress = (text: string, url: URL): boolean =>
    listed(url, (entry) => "range" in entry && inRange(ipaddr.process(text), entry.range));
  const listsName = (name: string, url: URL): boolean =>
    listed(url, (entry) => "name" in entry && matchesName(name, entry.name));

  return {
    allowsHost(url) {
      const literal = literalAddress(url);
      return literal === undefined ? listsName(nameOf(url), url) : listsAddress(literal, url);
    },
    allowsAddress(address, url) {
      if (!ipaddr.isValid(address)) return false;
      if (isPublicAddress(address) || listsAddress(address, url)) return true;
      return ipaddr.process(address).range() === "loopback" && listsName("localhost", url);
    },
  };
}

function parseEntry(text: string): Entry | undefined {
  if (text.includes("/")) {
    const strict = ipaddr.IPv4.isValidCIDRFourPartDecimal(text) || ipaddr.IPv6.isValidCIDR(text);
    return strict ? { range: ipaddr.parseCIDR(text) } : undefined;
  }
  const bracketed = ipaddr.IPv6.isValid(text) ? `[${text}]` : text;
  const [, wildcard = "", host, port] = /^(\*\.)?(\[[\da-f:.]+\]|[^\s:@?#*\\,[\]]+)(?::(\d+))?$/i.exec(bracketed) ?? [];
  if (host === undefined || !URL.canParse(`http://${host}:${port ?? ""}`)) return undefined;
  const url = new URL(`http://${host}`);
  const only = port === undefined ? {} : { port: Number(port) };
  const literal = literalAddress(url);
  if (literal === undefined) return { name: wildcard + nameOf(url), ...only };
  const address = ipaddr.process(literal);
  return wildcard ? undefined : { range: [address, address.kind() === "ipv4" ? 32 : 128], ...only };
}

function nameOf(url: URL): string {
  return url.hostname.replace(/\.$/, "");
}

function matchesName(name: string, pattern: string): boolean {
  return pattern.startsWith("*.") ? name.endsWith(pattern.slice(1)) : name === pattern;
}

function inRange(address: Address, [base, bits]: [Address, number]): boolean {
  return address.kind() === base.kind() && address.match(base, bits);
}
