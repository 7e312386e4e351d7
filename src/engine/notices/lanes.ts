import type { Channel } from "../ports/channel.ts";
import type { Parcel } from "./parcel.ts";

/** A queue for each channel, worked in order and no more at once than the channel takes. */
export class Lanes {
  readonly #channels: ReadonlyMap<string, Channel>;
  readonly #work: (parcel: Parcel) => Promise<void>;
  readonly #lanes = new Map<string, { waiting: Parcel[]; hands: number }>();
  readonly #working = new Set<Promise<void>>();

  /** `work` never rejects. */
  constructor(channels: ReadonlyMap<string, Channel>, work: (parcel: Parcel) => Promise<void>) {
    this.#channels = channels;
    this.#work = work;
  }

  add(parcel: Parcel): void {
    const lane = this.#lanes.get(parcel.channel) ?? { waiting: [], hands: 0 };
    this.#lanes.set(parcel.channel, lane);
    lane.waiting.push(parcel);
    if (lane.hands >= (this.#channels.get(parcel.channel)?.concurrency ?? 1)) return;
    lane.hands += 1;
    const working = (async () => {
      for (let next = lane.waiting.shift(); next; next = lane.waiting.shift()) await this.#work(next);
      lane.hands -= 1;
    })().then(() => void this.#working.delete(working));
    this.#working.add(working);
  }

  /** Takes back the parcels that have not been started. */
  clear(): Parcel[] {
    return [...this.#lanes.values()].flatMap(({ waiting }) => waiting.splice(0));
  }

  async idle(): Promise<void> {
    while (this.#working.size > 0) await Promise.all(this.#working);
  }
}
