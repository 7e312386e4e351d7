// Countersign beside its peers and the floor: `npm run bench -- peers`. An argument sets the number of rounds.
import { describeMachine, measureApart, median, round } from "./support.mjs";

const ROUNDS = Number(process.argv[2] ?? 5);
const SECONDS = 3;
const MEASURE = new URL("subjects/measure.mjs", import.meta.url);
const PEERS = ["LangGraph", "Mastra"];
const ENGINES = ["Countersign", ...PEERS];
const MB = 1e6;

/** The subjects take turns, each time with another first, so that whatever else the machine does falls on all. */
function interleave(subjects, rounds, ...args) {
  const samples = Object.fromEntries(subjects.map((subject) => [subject, []]));
  for (let turn = 0; turn < rounds * subjects.length; turn++) {
    const subject = subjects[(turn + Math.floor(turn / subjects.length)) % subjects.length];
    samples[subject].push(measureApart(MEASURE, subject, ...args));
  }
  return (subject, figure) => samples[subject].map((sample) => sample[figure]);
}

function spread(values) {
  return { median: round(median(values)), range: `${round(Math.min(...values))} to ${round(Math.max(...values))}` };
}

function show(title, subjects, rowOf) {
  console.log(`\n${title}`);
  console.table(Object.fromEntries(subjects.map((subject) => [subject, rowOf(subject)])));
}

function judge(what, figure, target, isMet) {
  console.log(`${what}: ${figure.toFixed(2)}. The target of ${target} is ${isMet ? "met" : "MISSED"}.`);
}

function throughput(concurrency, target) {
  const subjects = [...ENGINES, "SQLite"];
  const of = interleave(subjects, ROUNDS, "throughput", concurrency, SECONDS);
  show(`Round trips a second, ${concurrency} at a time`, subjects, (subject) => ({
    ...spread(of(subject, "perSecond")),
    "CPU ms each": round(median(of(subject, "cpuMs")), 2),
  }));
  const [ours, ...theirs] = ENGINES.map((subject) => median(of(subject, "perSecond")));
  const ratio = ours / Math.max(...theirs);
  judge("Times the faster peer", ratio, target, ratio >= target);
}

function firstPause() {
  const of = interleave(ENGINES, 2 * ROUNDS + 1, "firstPause");
  show("Milliseconds from process start to the first paused run", ENGINES, (subject) => spread(of(subject, "ms")));
  const [ours, ...theirs] = ENGINES.map((subject) => median(of(subject, "ms")));
  const ratio = ours / Math.min(...theirs);
  judge("Times the faster peer's time", ratio, 1, ratio <= 1);
}

function growth() {
  const sizes = [250, 500].map((steps) => [steps, interleave(ENGINES, 1, "growth", steps)]);
  const megabytes = (of, subject, figure) => round(of(subject, figure)[0] / MB, 2);
  show("MB after steps that each add 1 KB", ENGINES, (subject) =>
    Object.fromEntries(
      ["disk", "written"].flatMap((figure) =>
        sizes.map(([steps, of]) => [`${figure}, ${steps} steps`, megabytes(of, subject, figure)]),
      ),
    ),
  );
  const disk = megabytes(sizes[1][1], "Countersign", "disk");
  judge("MB on disk after 500", disk, 2.5, disk <= 2.5);
}

console.log(`${describeMachine()}; medians of ${ROUNDS}`);
throughput(1, 1.5);
throughput(64, 7);
firstPause();
growth();
