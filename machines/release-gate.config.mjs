// The operator config for release-gate.json.
import { fileURLToPath } from "node:url";
import { recordOnce } from "./ledger.mjs";

const service = { type: "string" };
const version = { type: "string" };

function allOf(properties) {
  return { type: "object", properties, required: Object.keys(properties), additionalProperties: false };
}

/** `ledger` is the file that deployments and rollbacks are written to. */
export function releaseGateConfig({ ledger }) {
  const record =
    (action) =>
    (args, { idempotencyKey, runId }) =>
      recordOnce(ledger, idempotencyKey, { action, ...args, runId });
  return {
    graphs: [fileURLToPath(new URL("release-gate.json", import.meta.url))],
    tools: {
      deploy: {
        description: "Send a share of a service's traffic to a version",
        input: allOf({ service, version, percent: { type: "integer", minimum: 1, maximum: 100 } }),
        approval: { roles: ["release-manager"] },
        idempotent: true,
        run: record("deploy"),
      },
      checkHealth: {
        description: "Fail if a version is unhealthy. In this sample, those that end in -broken are.",
        input: allOf({ service, version }),
        idempotent: true,
        run({ service, version }) {
          if (version.endsWith("-broken")) throw new Error(`${service} ${version} is unhealthy.`);
          return { healthy: true };
        },
      },
      // It has no approval rule: undoing a bad release must not wait for anyone.
      rollBack: {
        description: "Send all of a service's traffic to its last good version",
        input: allOf({ service }),
        idempotent: true,
        run: record("rollBack"),
      },
    },
  };
}

export default releaseGateConfig({ ledger: "releases.jsonl" });
