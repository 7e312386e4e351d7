// npm run simulate -- [--runs N] [--from SEED] | --seed SEED [--trace]
import { parseArgs } from "node:util";
import { addCounts, formatCounts, simulate } from "../simulate.ts";

const REPORT_EVERY_RUNS = 1000;

const { values } = parseArgs({
  options: {
    runs: { type: "string", default: "100000" },
    from: { type: "string", default: "1" },
    seed: { type: "string" },
    trace: { type: "boolean" },
    "keep-going": { type: "boolean" },
  },
});
const [first, wanted] = [Number(values.seed ?? values.from), Number(values.runs)];
if (!Number.isSafeInteger(first) || !(wanted > 0)) {
  console.error("--seed, --from and --runs take whole numbers.");
  process.exit(2);
}
const onEvent = values.trace ? (event, { runId, step }) => console.log(runId, step, JSON.stringify(event)) : undefined;

const totals = {};
let [seed, runs] = [first, 0];

function progress() {
  const { user, system } = process.cpuUsage();
  const [cpuSeconds, peakMb] = [(user + system) / 1e6, process.resourceUsage().maxRSS / 1024].map(Math.round);
  const cost = `${Math.round(process.uptime())} s, ${cpuSeconds} s of CPU, at most ${peakMb} MB`;
  console.log(`Seeds ${first} to ${seed}: ${runs} runs in ${cost}`);
}

for (; ; seed++) {
  const before = runs;
  try {
    const { counts, digest, ledger } = await simulate(seed, onEvent);
    addCounts(totals, counts);
    runs += ledger.runs.size;
    if (values.seed) console.log(`The digest of its history is ${digest}`);
  } catch (error) {
    console.error(error.isViolation ? error.message : error);
    process.exitCode = 1;
    if (!values["keep-going"]) process.exit();
  }
  if (values.seed || runs >= wanted) break;
  if (Math.floor(runs / REPORT_EVERY_RUNS) > Math.floor(before / REPORT_EVERY_RUNS)) progress();
}
console.log(formatCounts(totals));
progress();
