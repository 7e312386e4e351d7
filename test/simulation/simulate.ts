import { play } from "./world/play.ts";
import { calmDown, settle } from "./world/settle.ts";
import { randomWeather } from "./world/weather.ts";
import { inWorld } from "./world/world.ts";

/** Plays one world. It rejects with the first violation, and says how to see that again. */
export async function simulate(seed, onEvent = undefined) {
  try {
    return await inWorld({ seed, weatherOf: randomWeather, onEvent }, async (world) => {
      await play(world);
      calmDown(world);
      await settle(world);
    });
  } catch (error) {
    error.message = `Seed ${seed}: ${error.message}\nReplay it with: npm run simulate -- --seed ${seed}`;
    throw error;
  }
}

export function addCounts(totals, counts) {
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
}

export function formatCounts(counts) {
  const lines = Object.keys(counts)
    .sort()
    .map((name) => `${String(counts[name]).padStart(10)}  ${name}`);
  return lines.join("\n");
}
