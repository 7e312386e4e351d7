import { expect, test } from "vitest";
import { problemOf, serveEngine } from "../support/server.ts";

test("the page comes with a policy that allows nothing inline, evaluated or foreign", async () => {
  const { url } = await serveEngine();
  const policy = (await fetch(url)).headers.get("content-security-policy");
  expect(policy).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|data:|http/);
});

test("its files are kept for good, compressed for those who ask, and no other file is served", async () => {
  const { url } = await serveEngine();
  const [, script] = /src="(.*?)"/.exec(await (await fetch(url)).text());
  const get = (encoding) => fetch(new URL(script, url), { headers: { "accept-encoding": encoding } });
  const [plain, zipped] = [await get("gzip;q=0"), await get("br, gzip")];

  expect([plain, zipped].map(({ headers }) => headers.get("content-encoding"))).toEqual([null, "gzip"]);
  expect(plain.headers.get("cache-control")).toContain("immutable");
  expect(await zipped.text()).toBe(await plain.text());
  for (const name of ["missing.js", "..%2Findex.html"])
    expect(await problemOf(fetch(`${url}/console/${name}`))).toMatch(/^404 /);
});
