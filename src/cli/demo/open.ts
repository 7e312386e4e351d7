import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { isIPv4 } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { Config } from "../../config/types.ts";
import { createEngine } from "../../create-engine.ts";
import type { Logger } from "../../engine/ports/logger.ts";
import { databaseFile } from "../../store/open.ts";
import type { Deployment, ServeOptions } from "../commands/serve.ts";
import { UsageError } from "../report-error.ts";
import {
  type Credentials,
  newCredentials,
  ownsDatabase,
  readCredentials,
  renewKeys,
  saveCredentials,
} from "./credentials.ts";
import { guide } from "./guide.ts";
import { seedRuns, signInLinks } from "./seed.ts";

const FOLDER = ".countersign/demo";
const LEDGER = `${FOLDER}/ledger.jsonl`;

/** Opens the demo. It reads no variable or file that names a real deployment's database, config or address. */
export async function openDemo(options: ServeOptions, logger: Logger): Promise<Deployment> {
  const { host, db = `file:${FOLDER}/demo.db` } = options;
  if (options.config) throw new UsageError("The demo has its own config. Leave out --config, or --demo.");
  if (host !== undefined && !isLoopback(host)) {
    throw new UsageError(`The demo listens on loopback only, not on ${host}. Leave out --host, or --demo.`);
  }
  const file = databaseFile(db);
  if (file === undefined)
    throw new UsageError("The demo keeps its data in a file. Leave out --db, or name a new file.");
  const saved = await readCredentials(file);
  if (options.db && existsSync(file) && !(saved && (await ownsDatabase(saved, db)))) {
    throw new UsageError(`${file} was not made by the demo, which never uses a real database. Leave out --db.`);
  }

  await makeFolder();
  const credentials = saved ?? newCredentials();
  const config = await demoConfig(credentials);
  const engine = await createEngine({ ...config, db, logger });
  try {
    credentials.keys = await renewKeys(engine, credentials.keys);
    await saveCredentials(file, credentials);
    await seedRuns(engine);
    const links = await signInLinks(engine);
    const hasModel = config.models?.default !== undefined;
    return { engine, host, welcome: (url) => guide({ url, links, credentials, ledger: LEDGER, hasModel }) };
  } catch (error) {
    await engine.close();
    throw error;
  }
}

function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIPv4(host) && host.startsWith("127."));
}

async function makeFolder(): Promise<void> {
  try {
    await mkdir(FOLDER, { recursive: true });
    await writeFile(join(FOLDER, ".gitignore"), "*\n");
  } catch (cause) {
    const message = `The demo cannot write in ${FOLDER} (${messageOf(cause)}). Start it in another folder.`;
    throw new CountersignError("invalid_file", message, { cause });
  }
}

async function demoConfig({ webhookKey }: Credentials): Promise<Config> {
  const manifest = pathToFileURL(createRequire(import.meta.url).resolve("countersign/package.json"));
  const load = (name: string): Promise<Record<string, (settings: object) => Config>> =>
    import(new URL(`machines/${name}.config.mjs`, manifest).href);
  const secret = `whsec_${Buffer.from(webhookKey).toString("base64")}`;
  const examples = [
    (await load("refund")).refundConfig?.({ ledger: LEDGER, secret }),
    (await load("purchase-order")).purchaseOrderConfig?.({ ledger: `${FOLDER}/orders.jsonl` }),
    (await load("expense-report")).expenseReportConfig?.({ ledger: `${FOLDER}/expenses.jsonl` }),
  ];
  return {
    ...examples[0],
    graphs: examples.flatMap((example) => example?.graphs ?? []),
    tools: Object.assign({}, ...examples.map((example) => example?.tools)),
  };
}
