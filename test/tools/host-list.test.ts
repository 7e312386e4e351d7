import { expect, test } from "vitest";
import { compileHosts, isPublicAddress } from "../../src/tools/http/host-list.ts";

// Nothing here connects or looks anything up.

test.each([
  ...["0.0.0.0", "10.1.2.3", "100.64.0.1", "127.9.9.9", "169.254.1.1", "172.31.0.1", "192.168.0.1", "224.0.0.1"],
  ...["::", "::1", "fe80::1%eth0", "fd00::1", "ff02::1", "::ffff:127.0.0.1", "::ffff:a00:1", "::7f00:1"],
  ...["64:ff9b::a00:1", "2002:a00:1::", "2001::1", "not an address"],
])("%s is not public", (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

test.each(["11.0.0.1", "172.32.0.1", "::ffff:11.0.0.1", "2600::1"])("%s is public", (address) => {
  expect(isPublicAddress(address)).toBe(true);
});

const hosts = compileHosts(
  ["API.shop.test", "*.cdn.test", "pay.test:443", "bücher.test", "10.0.0.0/24", "127.0.0.2:81", "fd00::1"],
  "hosts",
);

test.each([
  ["https://api.shop.test./a", true],
  ["http://api.shop.test:8080", true],
  ["https://a.b.cdn.test", true],
  ["https://pay.test", true],
  ["https://xn--bcher-kva.test", true],
  ["http://10.0.0.9", true],
  ["http://[::ffff:10.0.0.9]", true],
  ["http://0x7f.2:81", true],
  ["http://[fd00:0::1]", true],
  ["https://api.shop.test.other.test", false],
  ["https://x.api.shop.test", false],
  ["https://cdn.test", false],
  ["https://notcdn.test", false],
  ["http://pay.test", false],
  ["http://10.0.1.9", false],
  ["http://127.0.0.2", false],
  ["http://2130706433:81", false],
  ["http://[::ffff:127.0.0.1]:81", false],
  ["http://localhost", false],
])("%s is listed: %s", (url, allowed) => {
  expect(hosts.allowsHost(new URL(url))).toBe(allowed);
});

test("a listed name may lead to public addresses and to listed ones", () => {
  const url = new URL("https://api.shop.test");
  const allowed = (list) =>
    ["11.0.0.1", "10.0.0.9", "10.0.1.9", "127.0.0.2", "::1"].filter((address) => list.allowsAddress(address, url));
  expect(allowed(hosts)).toEqual(["11.0.0.1", "10.0.0.9"]);
  expect(allowed(compileHosts(["localhost"], "hosts"))).toEqual(["11.0.0.1", "127.0.0.2", "::1"]);
});

test.each([
  "*",
  "https://a.test",
  "a.test/v1",
  "a.*.test",
  "*.10.0.0.1",
  "10.0.0.0/33",
  "a.test:99999",
  "u@a.test",
  "a.test,b.test",
])("the entry %s is a config error", (entry) => {
  expect(() => compileHosts([entry], "hosts")).toThrow(/hosts\[0\]: .* is not a host/);
});
