import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openBrowser } from "../support/browser.ts";
import { cli, cliJson, createKey, scratchFolder, startServer } from "../support/process.ts";
import { GATED, START, serveEngine } from "../support/server.ts";

/** A server in this process, and the command as any of its users. */
async function office() {
  const server = await serveEngine();
  const cwd = scratchFolder();
  const person = async (user, ...roles) => {
    const env = { COUNTERSIGN_URL: server.url, COUNTERSIGN_KEY: (await server.signUp(user, roles)).key };
    return (...args) => cli(args, { cwd, env });
  };
  return { ...server, person, mia: await person("mia", "manager"), root: await person("root", "admin") };
}

test("a request shows its stages, its claim and its flag, and an operator hands it on", async () => {
  const { setup, mia, root, signUp } = await office();
  const stages = [
    { label: "Line", role: "manager" },
    { role: "board", when: "amount > 1000" },
    { users: "{{ run.requesterManager }}" },
  ];
  const [review, ...rest] = GATED.nodes;
  await setup.graphs.publish({ ...GATED, nodes: [{ ...review, config: { stages, covers: ["pay"] } }, ...rest] });
  await setup.runs.start(START);
  const [{ id }] = (await setup.approvals.list()).items;

  const { stdout } = await mia("approvals", "claim", id);
  expect(stdout).toMatch(
    /stage 1 +Line: 1 with role manager; deciding now\n +stage 2 +skipped\n +stage 3 +1 of nobody/,
  );
  expect(stdout).toMatch(/claimed by +mia\n +flag +A stage names nobody/);
  expect((await root("approvals", "--flagged")).stdout).toMatch(/pending, flagged +1\/3 +mia .*A stage names nobody/);
  expect((await root("approvals", "release", id)).stdout).not.toContain("claimed by");

  expect((await mia("approve", id)).stdout).toContain("still pending");
  await signUp("ann", []);
  const reassigned = (await root("approvals", "reassign", id, "--to", "ann", "--comment", "No manager")).stdout;
  expect(reassigned).toMatch(/stage 1 .*; has 1\n.*\n +stage 3 +1 of ann; deciding now/);
  expect((await root("approvals", "--flagged")).stderr).toContain("Nothing to list");
});

test("several requests are decided in one command, each with its own digest and result", async () => {
  const { pausedRun, mia } = await office();
  const [a, b] = [(await pausedRun()).request, (await pausedRun()).request];
  expect(await mia("approve", a.id, b.id, "--digest", a.digest)).toMatchObject({ code: 2 });
  expect(await mia("approve", a.id, b.id, "--edit", "amount=1")).toMatchObject({ code: 2 });

  const digests = [a.digest, "x", "stale"].flatMap((digest) => ["--digest", digest]);
  const { code, stdout } = await mia("approve", a.id, "nope", b.id, ...digests);
  expect([code, stdout.match(/call +pay {"amount":250}/g).length]).toEqual([1, 2]);
  expect(stdout.trim().split("\n").slice(-3)).toEqual([
    `${a.id}: approved`,
    expect.stringMatching(/^nope: refused \(not_found\)/),
    expect.stringContaining(`${b.id}: refused (stale_request)`),
  ]);
  const rejected = await mia("reject", b.id, (await pausedRun()).request.id, "--json");
  expect([rejected.code, JSON.parse(rejected.stdout).results.map(({ ok }) => ok)]).toEqual([0, [true, true]]);
});

test("a delegate decides on behalf of someone, until the delegation is revoked", async () => {
  const { pausedRun, mia, person } = await office();
  const max = await person("max", "manager");
  const created = await mia("delegations", "create", "--to", "max", "--end", "2030-01-07", "--time-zone", "Asia/Tokyo");
  expect(created.stdout).toMatch(/mia +max +2030-01-01T00:00:00.000Z +2030-01-07T15:00:00.000Z/);

  const { request } = await pausedRun();
  await max("approve", request.id, "--on-behalf-of", "mia");
  expect((await mia("approvals", "show", request.id)).stdout).toContain("approve by max on behalf of mia");
  const [id] = /dlg_\w+/.exec((await max("delegations")).stdout);
  expect((await mia("delegations", "revoke", id)).stdout).toContain("revoked");
  const late = await max("approve", (await pausedRun()).request.id, "--on-behalf-of", "mia");
  expect(late).toMatchObject({ code: 1, stderr: expect.stringContaining("not_eligible") });
});

test("on the database, a reassignment is held to the tool's policy", async () => {
  const options = { cwd: scratchFolder() };
  await cli(["init"], options);
  await cliJson(["run", "refund", "--input", '{"orderId":"A-1","amount":250}'], options);
  await createKey("mia", "manager", options);
  await createKey("ann", "finance", options);
  const [{ id }] = (await cliJson(["approvals"], options)).items;
  expect((await cli(["approvals", "reassign", id, "--to", "ann"], options)).stderr).toContain(
    "The tool's policy needs",
  );
  expect((await cliJson(["approvals", "reassign", id, "--to", "mia"], options)).stages[0].users).toEqual(["mia"]);
  expect(await cli(["delegations", "create", "--to", "mia", "--end", "2999-01-01"], options)).toMatchObject({
    code: 2,
  });
});

test("a user's manager is set and removed", async () => {
  const { root } = await office();
  expect((await root("users", "create", "ann", "--manager", "Mia")).stdout).toMatch(/MANAGER\nann +active +mia\n/);
  const managerAfter = async (...args) =>
    JSON.parse((await root("users", "update", "ann", ...args, "--json")).stdout).manager;
  expect(await managerAfter("--unlink")).toBe("mia");
  expect(await managerAfter("--no-manager")).toBe(null);
});

test("login-link prints only a link, which works on a local server that has no config", async () => {
  const options = { cwd: scratchFolder() };
  const key = await createKey("root", "admin", options);
  const { url } = await startServer([], options);
  const browser = openBrowser();
  for (const where of [
    ["--port", new URL(url).port],
    ["--url", `${url}/`, "--key", key],
  ]) {
    const { stdout } = await cli(["login-link", "--user", "root", ...where], options);
    expect(stdout.replace(/=\w+\n$/, "")).toBe(`${url}/auth/link?token`);
    expect((await browser.followLink(stdout.trim())).status).toBe(303);
  }
  expect(await browser.client(url).me()).toMatchObject({ user: "root" });
  expect(await cliJson(["users", "sign-out", "root"], options)).toEqual({ ended: 2 });
  await expect(browser.client(url).me()).rejects.toMatchObject({ code: "unauthenticated" });
});

test("login-link starts with publicUrl, and needs no secret of the provider", async () => {
  const options = { cwd: scratchFolder() };
  const oidc = { issuer: "https://login.test", clientId: "c", clientSecret: { env: "UNSET_CLIENT_SECRET" } };
  const config = { publicUrl: "https://approvals.test/app/", oidc };
  writeFileSync(join(options.cwd, "countersign.config.json"), JSON.stringify(config));
  await createKey("root", "admin", options);
  const { url } = await cliJson(["login-link", "--user", "root"], options);
  expect(url).toMatch(/^https:\/\/approvals\.test\/app\/auth\/link\?token=\w+$/);
});
