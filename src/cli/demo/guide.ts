import { resolve } from "node:path";
import type { Credentials } from "./credentials.ts";
import type { SignInLink } from "./seed.ts";

interface Demo {
  url: string;
  links: SignInLink[];
  credentials: Credentials;
  ledger: string;
  hasModel: boolean;
}

/** Node is the one JSON reader that every user of the demo has. */
const FIRST_ID = `node -p 'JSON.parse(fs.readFileSync(0)).items[0]?.id ?? "none"'`;

/** Links for a browser, then commands for a POSIX shell. Each command stands alone, so it can be pasted into any terminal. */
export function guide({ url, links, credentials: { keys, webhookKey }, ledger, hasModel }: Demo): string[] {
  const auth = (key: string): string => `-H 'Authorization: Bearer ${key}'`;
  const rating = hasModel
    ? "The model rates each refund. Low-risk ones up to 100 are paid at once, and the rest wait for a manager."
    : "No model is configured, so the risk rating fails and every refund waits for a manager.";
  return `
The demo is running, with a few runs waiting. Open a link to sign in. Each works once, and a restart prints new ones.

${links.map(({ user, purpose, path }) => `${user}, ${purpose}:\n  ${url}${path}`).join("\n")}

${rating}
To use the API instead, ask for a refund:

  curl -sS '${url}/v1/runs?wait=30' ${auth(keys.requester)} \\
    -d '{"graph":"refund","input":{"orderId":"A-1001","amount":250,"reason":"Arrived broken"}}'

Or ask as a shop would, with a signed webhook:

  BODY='{"order":{"id":"A-1002"},"amount":180,"reason":"Wrong size"}' NOW=$(date +%s)
  SIG=$(node -p "crypto.createHmac('sha256','${webhookKey}').update(process.argv[1]).digest('base64')" "msg_$NOW.$NOW.$BODY")
  curl -sS '${url}/hooks/shop' -d "$BODY" -H "webhook-id: msg_$NOW" -H "webhook-timestamp: $NOW" -H "webhook-signature: v1,$SIG"

Approve it as demo-manager, and see it in the ledger:

  AUTH='Authorization: Bearer ${keys.manager}'
  ID=$(curl -sS '${url}/v1/inbox?search=A-100' -H "$AUTH" | ${FIRST_ID})
  curl -sS "${url}/v1/approvals/$ID/decisions?wait=30" -H "$AUTH" -d '{"decision":"approve"}'
  cat ${shellWord(resolve(ledger))}

Stop with Ctrl-C. Waiting runs and these keys survive a restart.
`.split("\n");
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
