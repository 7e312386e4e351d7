/** The same seed gives the same choices on every machine. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const fraction = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(fraction() * bound);
  return { below, chance: (share) => fraction() < share, pick: (items) => items[below(items.length)] };
}

/** `SEEDS=50` runs fifty times as many cases, and `SEED=123` only the one that a failure named. */
export function seeds(count) {
  const { SEED, SEEDS = 1 } = process.env;
  return SEED ? [Number(SEED)] : Array.from({ length: count * Number(SEEDS) }, (_, index) => index + 1);
}

/** A property takes seconds, but many more on a busy machine or with more seeds. */
export const PATIENT = { testTimeout: 300_000 * Number(process.env.SEEDS ?? 1) };
