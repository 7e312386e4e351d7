import { afterEach, beforeEach, describe } from "vitest";
import type { Sealer } from "../../src/engine/ports/records.ts";
import type { Store } from "../../src/engine/ports/store.ts";
import { commitContract } from "./contract/commits.ts";
import { effectContract } from "./contract/effects.ts";
import { inboxContract } from "./contract/inbox.ts";
import { listContract } from "./contract/lists.ts";
import { recordContract } from "./contract/records.ts";
import { upkeepContract } from "./contract/upkeep.ts";
import { seal } from "./records.ts";

/** What every store must do. `open` gives an empty one each time. */
export function storeContract(name: string, open: (seal: Sealer) => Promise<Store>): void {
  describe(name, () => {
    beforeEach(async (context) => {
      context.store = await open((previous, position, entry) => {
        if (entry.body === '"unsealable"') throw new Error("cannot seal");
        return seal(previous, position, entry);
      });
    });
    afterEach(({ store }) => store.close());

    describe("commits", commitContract);
    describe("records", recordContract);
    describe("lists", listContract);
    describe("inbox", inboxContract);
    describe("effects", effectContract);
    describe("upkeep", upkeepContract);
  });
}
