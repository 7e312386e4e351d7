import { resolve } from "node:path";
import type { Credentials } from "./credentials.ts";

interface Demo {
  url: string;
  credentials: Credentials;
  ledger: string;
  hasModel: boolean;
}

/** Node is the one JSON reader that every user of the demo has. */
const FIRST_ID = `node -p 'JSON.parse(fs.readFileSync(0)).items[0]?.id ?? "none"'`;

/** Commands for a POSIX shell. Each step stands alone, so it can be pasted into any terminal. */
export function guide({ url, credentials: { keys, webhookKey }, ledger, hasModel }: Demo): string[] {
  const auth = (key: string): string => `-H 'Authorization: Bearer ${key}'`;
  const rating = hasModel
    ? "The model rates each refund. Low-risk ones up to 100 are paid at once, and the rest wait for a manager."
    : "No model is configured, so the risk rating fails and every refund waits for a manager.";
  return `
The refund demo is running. Paste these into a second terminal.
${rating}

1. Ask for a refund, as demo-requester:

  curl -sS '${url}/v1/runs?wait=30' ${auth(keys.requester)} \\
    -d '{"graph":"refund","input":{"orderId":"A-1001","amount":250,"reason":"Arrived broken"}}'

Or as a shop would, with a signed webhook:

  BODY='{"order":{"id":"A-1002"},"amount":180,"reason":"Wrong size"}' NOW=$(date +%s)
  SIG=$(node -p "crypto.createHmac('sha256','${webhookKey}').update(process.argv[1]).digest('base64')" "msg_$NOW.$NOW.$BODY")
  curl -sS '${url}/hooks/shop' -d "$BODY" \\
    -H "webhook-id: msg_$NOW" -H "webhook-timestamp: $NOW" -H "webhook-signature: v1,$SIG"

2. See what is waiting, as demo-manager:

  curl -sS '${url}/v1/approvals?status=pending' ${auth(keys.manager)}

3. Approve the oldest request:

  ID=$(curl -sS '${url}/v1/approvals?status=pending' ${auth(keys.manager)} |
    ${FIRST_ID})
  curl -sS "${url}/v1/approvals/$ID/decisions?wait=30" ${auth(keys.manager)} \\
    -d '{"decision":"approve"}'

4. See the refund in the ledger:

  cat ${shellWord(resolve(ledger))}

5. See the trace, as demo-admin:

  RUN=$(curl -sS '${url}/v1/runs?status=completed' ${auth(keys.admin)} |
    ${FIRST_ID})
  curl -sS "${url}/v1/runs/$RUN/events" ${auth(keys.admin)} \\
    -H 'Accept: text/event-stream' | grep ^data

Stop with Ctrl-C. Waiting runs and these keys survive a restart.
`.split("\n");
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
