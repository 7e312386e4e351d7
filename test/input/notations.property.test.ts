import fc from "fast-check";
import { expect, test } from "vitest";
import { addPeriod, parseMoment, parsePeriod } from "../../schemas/calendar.ts";
import { configSchema } from "../../schemas/config.ts";
import { parseDuration } from "../../schemas/duration.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { readEventStream } from "../../src/client/event-stream.ts";
import { createLinkTokens } from "../../src/engine/notices/link-token.ts";
import { browserSecretOf, newChallenge, resumeChallenge } from "../../src/engine/sign-in/challenge.ts";
import { compileCondition } from "../../src/expressions/condition.ts";
import { compileSchema, schemaProblem } from "../../src/expressions/json-schema.ts";
import { parse } from "../../src/expressions/parse.ts";
import { print } from "../../src/expressions/print.ts";
import { compileExpression } from "../../src/expressions/template.ts";
import { compileCron } from "../../src/schedules/cron.ts";
import { decodeKey, encodeKey, verbatim } from "../../src/store/encoding.ts";
import { compileHosts } from "../../src/tools/http/host-list.ts";
import { safeJson } from "../../src/tools/http/response.ts";
import { retryAfterMs } from "../../src/tools/http/retry-after.ts";
import { compileUrl } from "../../src/tools/http/url-template.ts";
import { namesIn, quoteName, readStatement } from "../../src/tools/sql/text.ts";
import { anyText, nearly, nearlyJson, neverCrashes, SEEDED, valueOrRefusal } from "../support/noise.ts";

const OPEN = { variables: new Map(), open: true };
const NOW = Date.UTC(2030, 2, 30);
const ZONES = ["UTC", "Europe/Berlin", "America/Nuuk", "Australia/Lord_Howe"];
const CEL = nearly(
  'a.b["c"] > -1.5e3 && !(d in [1u, 0x1f, null]) || has(e.f)',
  "l.filter(x, x.matches(r'^\\d+')).size() == 2 ? {'k': -(a - 1) % 2} : string(\"\\u00e9\\n\")",
);

test("whatever CEL parses is printed as CEL that means the same", () =>
  neverCrashes(CEL, (source) => {
    const expr = parse(source);
    if (expr.kind === "invalid") return undefined;
    expect(print(parse(print(expr)))).toBe(print(expr));
    return expr;
  }));

test("a damaged condition holds, fails or says what is wrong", () =>
  neverCrashes(
    CEL,
    (source) => {
      const condition = compileCondition(source, OPEN);
      const variables = (name) => ({ a: { b: { c: 1 } }, d: 2, l: ["1"] })[name] ?? null;
      expect(condition.explain(variables)).toBeTypeOf("string");
      return condition.test(variables);
    },
    "ExpressionError",
  ));

test("a damaged JSON Schema is usable or says why not", () => {
  const properties = { a: { $ref: "#/$defs/a" }, b: { type: "array", items: { enum: [1] }, default: [] } };
  const schema = { type: "object", required: ["a"], properties, $defs: { a: { pattern: "^a+$", format: "date" } } };
  return neverCrashes(nearlyJson(schema), (damaged) =>
    schemaProblem(damaged) ? undefined : compileSchema(damaged)({ a: "a", b: [2] }, "value"),
  );
});

test("a damaged config is read or refused", () => {
  const config = {
    limits: { maxNodes: 5 },
    retention: "90d",
    publicUrl: "https://approvals.example.com",
    tools: { get: { http: { url: "https://shop.example.com/{{ id }}" }, approval: { roles: ["a"], when: "id > 1" } } },
    models: { a: { provider: "openai_compatible", baseUrl: "http://127.0.0.1:9/v1", model: "m", apiKey: "none" } },
    webhooks: { shop: { graph: "g", secret: "s", input: { id: "{{ body.id }}" } } },
    schedules: { daily: { graph: "g", cron: "0 9 * * *", timeZone: "UTC" } },
  };
  return neverCrashes(nearlyJson(config), (damaged) => parseOrRefuse(configSchema, damaged, "config"));
});

test("a duration is the sum of its parts in either notation, and anything else is a length or none", async () => {
  const property = fc.property(fc.nat(3000), fc.nat(99), fc.nat(99), fc.nat(99), (d, h, m, s) => {
    const ms = (((d * 24 + h) * 60 + m) * 60 + s) * 1000;
    expect([`${d} days ${h}h ${m}m${s}s`, `P${d}DT${h}H${m}M${s}S`].map(parseDuration)).toEqual([ms, ms]);
  });
  fc.assert(property, SEEDED);
  await neverCrashes(nearly("1h 30m", "PT1.5H", "P2W3D", "500ms"), (text) => {
    const ms = parseDuration(text);
    expect(ms === undefined || (Number.isSafeInteger(ms) && ms >= 0)).toBe(true);
    return ms;
  });
});

test("a period of the calendar never leads back in time", () =>
  neverCrashes(
    fc.tuple(nearly("1 year 2 days", "P1Y2M3DT4H", "3 months 1h"), fc.constantFrom(...ZONES)),
    ([text, zone]) => {
      const period = parsePeriod(text);
      if (period) expect(addPeriod(NOW, period, zone)).toBeGreaterThanOrEqual(NOW);
      return period;
    },
  ));

test("a moment comes back from its text, and a damaged one is a moment or a problem", async () => {
  const property = fc.property(fc.integer({ min: 0, max: Date.UTC(9999, 0) }), (moment) => {
    expect(parseMoment(new Date(moment).toISOString())).toEqual({ moment });
  });
  fc.assert(property, SEEDED);
  const digits = fc.stringMatching(/^\d{4}-[01]\d-[0-3]\d( [0-2]\d:[0-6]\d([+-]\d\d:\d\d)?)?$/);
  const texts = fc.oneof(nearly("2030-03-31T02:30:00.5+02:00", "2030-02-28"), digits);
  await neverCrashes(fc.tuple(texts, fc.constantFrom(...ZONES)), ([text, zone]) => {
    const { moment, problem } = parseMoment(text, zone);
    expect(problem !== undefined || Number.isSafeInteger(moment)).toBe(true);
    return moment;
  });
});

test("a cron pattern is refused, or its moments move forward", () => {
  const patterns = nearly("0 9 * * MON-FRI", "*/15 30 2,14 L 1-6/2 *", "0 0 15W * 5#2", "@daily");
  return neverCrashes(fc.tuple(patterns, fc.constantFrom(...ZONES)), async ([pattern, zone]) => {
    const next = await compileCron(pattern, zone, "cron");
    const first = next(NOW);
    expect(first).toBeGreaterThan(NOW);
    if (first < Infinity) expect(next(first)).toBeGreaterThan(first);
    return first;
  });
});

test("Retry-After is a wait of at most an hour, or none", () =>
  neverCrashes(nearly("120", "1.5", "Sat, 30 Mar 2030 00:10:00 GMT"), (text) => {
    const ms = retryAfterMs(
      new Map([
        ["retry-after", text],
        ["date", new Date(NOW).toUTCString()],
      ]),
    );
    expect(ms === undefined || (Number.isInteger(ms) && ms >= 0 && ms <= 3_600_000)).toBe(true);
    return ms;
  }));

test("a URL template is refused, or no value changes its origin", () =>
  neverCrashes(
    fc.tuple(nearly("https://shop.example.com:8443/a/{{ id }}?b={{ id }}&c"), anyText),
    ([text, value]) => {
      const render = compileUrl(text, (source) => compileExpression(source, OPEN), "url");
      const { origin } = render((name) => (name === "id" ? "a" : null));
      expect(render((name) => (name === "id" ? value : null)).origin).toBe(origin);
      return origin;
    },
    "UnsendableError",
    "ExpressionError",
  ));

test("a host list is refused, or does not let in a host that is nothing like it", () =>
  neverCrashes(nearly("*.shop.example.com:8443", "192.0.2.7:80", "[2001:db8::1]", "192.0.2.0/24"), (entry) => {
    const hosts = compileHosts([entry], "hosts");
    expect(hosts.allowsHost(new URL("https://other.invalid"))).toBe(false);
    return hosts;
  }));

test("SQL is one statement or is refused, whatever its quotes and comments hold", async () => {
  const property = fc.property(
    anyText.filter((text) => !text.includes("\0")),
    (text) => {
      const sql = `SELECT '${text.replaceAll("'", "''")};' FROM ${quoteName(`${text};`)}`;
      const statement = readStatement(`/* ; */ ${sql}; -- ;`);
      expect(statement.sql).toBe(sql);
      expect(namesIn(statement)).toContain(`${text};`.toLowerCase());
      expect(() => readStatement(`${sql}; SELECT 1`)).toThrow("one statement");
    },
  );
  fc.assert(property, SEEDED);
  const samples = nearly("SELECT x'00', [a;b], `c`, :d, ?1 /* ; */ FROM t WHERE e = 'f;'; -- g");
  await neverCrashes(samples, readStatement, "ToolError");
});

test("a tool's JSON keeps every digit of a whole number", () => {
  const property = fc.property(fc.bigInt(-(2n ** 70n), 2n ** 70n), fc.nat(70), anyText, (big, shift, text) => {
    const id = big >> BigInt(shift);
    const json = safeJson(`[${JSON.stringify(text)}, ${id}]`, (given) => given);
    expect(JSON.parse(json).map(String)).toEqual([text, String(id)]);
  });
  fc.assert(property, SEEDED);
});

test("events come back from a stream however it is cut up", async () => {
  const property = fc.asyncProperty(
    fc.array(anyText),
    fc.integer({ min: 1, max: 40 }),
    fc.constantFrom("\n", "\r\n"),
    async (sent, size, end) => {
      const frames = sent.map((text) => [
        ": keep-alive",
        "",
        "event: a",
        `data: ${JSON.stringify(text)}`,
        "id: 1",
        "",
        "",
      ]);
      const bytes = Buffer.from(`${frames.map((lines) => lines.join(end)).join("")}data: "cut sh`);
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      const received = [];
      for await (const data of readEventStream(new Response(ReadableStream.from(chunks))))
        received.push(JSON.parse(data));
      expect(received).toEqual(sent);
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 60 });
});

test("a link's claims come back from its token, and from no other text", () => {
  const tokens = createLinkTokens(["a key"]);
  const claimsOf = (user) => ({ tenant: "t", user, requestId: "r", notificationId: "n", address: "a", expiresAt: NOW });
  const token = tokens.sign(claimsOf("mia"));
  const property = fc.property(anyText, nearly(token), (user, damaged) => {
    expect(tokens.read(tokens.sign(claimsOf(user)))).toEqual(claimsOf(user));
    expect(tokens.read(damaged)).toEqual(damaged === token ? claimsOf("mia") : undefined);
  });
  fc.assert(property, SEEDED);
});

test("a sign-in resumes from its own state, and from no other text", async () => {
  const secret = browserSecretOf(undefined);
  const { state } = newChallenge(secret, "/#/inbox", NOW);
  const property = fc.asyncProperty(nearly(state), async (given) => {
    const resumed = await valueOrRefusal(() => resumeChallenge(secret, given, NOW));
    expect(resumed?.returnTo).toBe(given === state ? "/#/inbox" : undefined);
  });
  await fc.assert(property, SEEDED);
});

test("any key can be stored, and comes back", () => {
  fc.assert(
    fc.property(anyText, (key) => void expect(decodeKey(verbatim(encodeKey(key)))).toBe(key)),
    SEEDED,
  );
});
