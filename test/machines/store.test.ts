import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { storeTools } from "../../machines/store/tools.mjs";
import { folderWith, setEnv } from "../config/support.ts";
import { change, dataTools } from "../support/data.ts";

const ADA = { firstName: "ada", lastName: "Example", phone: "1-218-555-0101" };
const sample = () => storeTools({ folder: folderWith() });
const lineIds = ({ rows }) => rows.map(({ invoiceLineId }) => invoiceLineId);

describe("the store's tools", () => {
  it("look up names, and show a customer only what is theirs", async () => {
    setEnv({ STORE_DATABASE: "" });
    const { value } = await dataTools(sample());
    const first = async (collection, query) => (await value(`${collection}.search`, { query }))[0];
    expect(await first("artists", "coper zepelins")).toMatchObject({ text: "The Copper Zeppelins", data: { id: 1 } });
    expect((await first("albums", "cafe des ecluses")).data.artist).toBe("Marée Haute Quartet");
    expect((await first("tracks", "hanger door")).text).toBe("Hangar Door Blues");

    expect(lineIds(await value("findPurchases", { ...ADA, artist: "zeppelins" }))).toEqual([1, 2]);
    expect(lineIds(await value("findPurchases", { ...ADA, album: "Ballast", track: "rivets" }))).toEqual([1]);
    expect(lineIds(await value("findPurchases", { ...ADA, phone: "1-218-555-0102" }))).toEqual([]);

    expect(await value("store.tables")).toHaveLength(11);
    const { rows } = await value("customer.query", {
      customerId: 3,
      sql: "SELECT InvoiceLineId AS invoiceLineId FROM InvoiceLine",
    });
    expect(lineIds({ rows })).toEqual([7, 8]);
  });

  it("refund the lines and the sum that were asked for, once, and never in the file given", async () => {
    setEnv({ STORE_DATABASE: "" });
    const given = sample().databases.store.path;
    change(given, "UPDATE Invoice SET Total = 10 WHERE InvoiceId = 1");
    const before = readFileSync(given);
    setEnv({ STORE_DATABASE: given });
    const folder = folderWith();
    const { value, attempt, tool } = await dataTools(storeTools({ folder }));
    expect(tool("refundLines").approval).toMatchObject([{ roles: ["manager"] }]);

    const refund = { customerId: 1, invoiceLineIds: [1, 2], amount: 1.98 };
    for (const wrong of [{ amount: 0.99 }, { customerId: 2 }, { invoiceLineIds: [1, 7] }, { invoiceLineIds: [1, 1] }]) {
      expect((await attempt("refundLines", { ...refund, ...wrong })).code).toBe("no_rows");
    }
    expect(lineIds(await value("refundLines", refund))).toEqual([1, 2]);
    expect((await attempt("refundLines", refund)).code).toBe("no_rows");

    const restarted = await dataTools(storeTools({ folder }));
    const total = await restarted.value("store.query", { sql: "SELECT Total FROM Invoice WHERE InvoiceId = 1" });
    expect(total.rows).toEqual([{ Total: 8.02 }]);
    expect(readFileSync(given).equals(before)).toBe(true);
  });
});
