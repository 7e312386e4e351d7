import { CountersignError } from "../../../schemas/errors.ts";
import type { StartRun } from "../../../schemas/run.ts";
import type { Engine } from "../../engine/types.ts";

const ADMIN = { user: "demo", roles: ["admin"], credential: "cli" };

/** Each with the page that their link opens. */
const PEOPLE = [
  { user: "demo-manager", roles: ["manager"], purpose: "who approves (start here)", page: "inbox" },
  { user: "demo-finance", roles: ["finance"], purpose: "who checks large orders", page: "inbox" },
  { user: "demo-legal", roles: ["legal"], purpose: "who checks their terms", page: "inbox" },
  { user: "demo-requester", roles: ["requester", "buyer"], purpose: "who starts runs", page: "runs" },
  { user: "demo-admin", roles: ["admin"], purpose: "who sees everything", page: "runs" },
];

const RUNS: StartRun[] = [
  { graph: "purchase-order", input: { supplier: "Sample Office Supplies", amount: 320 } },
  {
    graph: "refund",
    input: { orderId: "B-2041", amount: 1249, reason: "The laptop arrived with a cracked screen." },
  },
  { graph: "refund", input: { orderId: "B-2057", amount: 189, reason: "Charged twice for one order." } },
  { graph: "purchase-order", input: { supplier: "Sample Logistics", amount: 4800 } },
  {
    graph: "purchase-order",
    input: { supplier: "Sample Cloud Hosting", amount: 24_000, terms: "net 60, for one year" },
  },
  {
    graph: "expense-report",
    input: {
      lines: [
        { purpose: "Train to the client", amount: 86.4 },
        { purpose: "Hotel, two nights", amount: 412 },
      ],
    },
  },
];

export interface SignInLink {
  user: string;
  purpose: string;
  path: string;
}

/** Starts the sample runs. Their keys make a restart start none of them again. */
export async function seedRuns(engine: Engine): Promise<void> {
  const admin = engine.as(ADMIN);
  for (const { user, roles } of PEOPLE) {
    const known = await admin.users.get(user).catch((error: unknown) => {
      if (!(error instanceof CountersignError && error.code === "not_found")) throw error;
    });
    if (known) await admin.users.update(user, { roles: [...known.roles, ...roles], disabled: false });
    else await admin.users.create({ id: user, roles });
  }
  const requester = engine.as({ user: "demo-requester", roles: ["requester"], credential: "cli" });
  for (const [index, run] of RUNS.entries()) await requester.runs.start(run, { idempotencyKey: `sample ${index}` });
}

export async function signInLinks(engine: Engine): Promise<SignInLink[]> {
  const { sessions } = engine.as(ADMIN);
  return Promise.all(
    PEOPLE.map(async ({ user, purpose, page }) => {
      const { path } = await sessions.createLink({ user, expiresIn: "24h", returnTo: `/#/${page}` });
      return { user, purpose, path };
    }),
  );
}
