import { once } from "node:events";
import { join } from "node:path";
import { serve } from "@hono/node-server";
import { createApp, createEngine } from "countersign";
import { createJiti } from "jiti";
import { inScratchFolder } from "./support.mjs";

const jiti = createJiti(import.meta.url);
const { launchChromium } = await jiti.import("../browser/chromium.ts");
export const graphs = await jiti.import("../support/graphs.ts");

/** Serves a new engine from this process, beside a browser. `signIn` gives a page that is signed in as a user. */
export function withConsole(tools, work) {
  return inScratchFolder(async (folder) => {
    const engine = await createEngine({ db: join(folder, "bench.db"), tools });
    const server = serve({ fetch: createApp(engine).fetch, hostname: "127.0.0.1", port: 0 });
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    const admin = engine.as({ user: "setup", roles: ["admin"] });
    const browser = await launchChromium();
    const signIn = async (link) => {
      const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
      page.setDefaultTimeout(120_000);
      await page.goto(url + (await admin.sessions.createLink(link)).path);
      await page.getByRole("button").click();
      return page;
    };
    try {
      await work({ engine, admin, url, signIn });
    } finally {
      await browser.close();
      server.close();
      server.closeAllConnections();
      await engine.close();
    }
  });
}
