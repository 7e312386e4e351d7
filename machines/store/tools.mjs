// The parts of an operator config that the music store's examples share.
import { privateDatabase } from "./database.mjs";

const CUSTOMER_SCOPE = {
  argument: "customerId",
  tables: {
    Customer: "CustomerId = :customerId",
    Invoice: "CustomerId = :customerId",
    InvoiceLine: "InvoiceId IN (SELECT InvoiceId FROM Invoice WHERE CustomerId = :customerId)",
    Album: "shared",
    Artist: "shared",
    Genre: "shared",
    MediaType: "shared",
    Playlist: "shared",
    PlaylistTrack: "shared",
    Track: "shared",
  },
};

const lookup = (description, query) => ({ database: "store", fuzzy: true, description, query });

const collections = {
  artists: lookup("It holds the store's artists.", "SELECT ArtistId AS id, Name AS text FROM Artist"),
  albums: lookup(
    "It holds the store's albums, with their artists.",
    "SELECT AlbumId AS id, Title AS text, Artist.Name AS artist FROM Album JOIN Artist USING (ArtistId)",
  ),
  tracks: lookup(
    "It holds the store's tracks, with their albums, artists and prices.",
    `SELECT TrackId AS id, Track.Name AS text, Title AS album, Artist.Name AS artist, UnitPrice AS price
     FROM Track LEFT JOIN Album USING (AlbumId) LEFT JOIN Artist USING (ArtistId)`,
  ),
};

/** SQL for a phone number without the marks that people put in one. */
const digits = (sql) => [..."+()-. "].reduce((inner, mark) => `replace(${inner}, '${mark}', '')`, sql);
const holdsIfGiven = (column, parameter) => `(${parameter} IS NULL OR instr(lower(${column}), lower(${parameter})))`;
const text = (description) => ({ type: "string", description });

const findPurchases = {
  description: "Find what a customer has bought, newest first. Their name and phone number must both match.",
  input: {
    type: "object",
    properties: {
      firstName: text("The customer's first name"),
      lastName: text("The customer's last name"),
      phone: { ...text("Their phone number, with its country code"), pattern: "[0-9]" },
      artist: text("Only artists whose name holds this"),
      album: text("Only albums whose title holds this"),
      track: text("Only tracks whose name holds this"),
    },
    required: ["firstName", "lastName", "phone"],
    additionalProperties: false,
  },
  sql: {
    database: "store",
    statement: `
      SELECT CustomerId AS customerId, InvoiceId AS invoiceId, InvoiceLineId AS invoiceLineId,
        date(InvoiceDate) AS date, Track.Name AS track, Album.Title AS album, Artist.Name AS artist,
        Quantity AS quantity, InvoiceLine.UnitPrice AS price
      FROM Customer JOIN Invoice USING (CustomerId) JOIN InvoiceLine USING (InvoiceId) JOIN Track USING (TrackId)
        LEFT JOIN Album USING (AlbumId) LEFT JOIN Artist USING (ArtistId)
      WHERE lower(FirstName) = lower(trim(:firstName)) AND lower(LastName) = lower(trim(:lastName))
        AND ${digits("Phone")} = ${digits(":phone")}
        AND ${holdsIfGiven("Artist.Name", ":artist")}
        AND ${holdsIfGiven("Album.Title", ":album")}
        AND ${holdsIfGiven("Track.Name", ":track")}
      ORDER BY InvoiceDate DESC, InvoiceLineId`,
  },
};

const IS_REFUNDED = "InvoiceLineId IN (SELECT value FROM json_each(:invoiceLineIds))";

const refundLines = {
  description: "Refund invoice lines: remove them, and lower the totals of their invoices.",
  input: {
    type: "object",
    properties: {
      customerId: { type: "integer" },
      invoiceLineIds: { type: "array", items: { type: "integer" }, minItems: 1, maxItems: 100 },
      // The approver sees only the arguments, so the sum is one of them, and the first statement holds it to the truth.
      amount: { type: "number", minimum: 0, description: "What those lines cost in all" },
    },
    required: ["customerId", "invoiceLineIds", "amount"],
    additionalProperties: false,
  },
  approval: { role: "manager" },
  sql: {
    database: "store",
    statements: [
      {
        statement: `
          SELECT count(*) FROM InvoiceLine JOIN Invoice USING (InvoiceId) WHERE CustomerId = :customerId AND ${IS_REFUNDED}
          HAVING count(*) = json_array_length(:invoiceLineIds) AND abs(sum(UnitPrice * Quantity) - :amount) < 0.005`,
        orFail: "Nothing was refunded. Each line must be this customer's and not yet refunded, and amount their sum.",
      },
      `UPDATE Invoice SET Total = round(Total - refunded.amount, 2)
       FROM (SELECT InvoiceId, sum(UnitPrice * Quantity) AS amount FROM InvoiceLine WHERE ${IS_REFUNDED} GROUP BY 1) refunded
       WHERE Invoice.InvoiceId = refunded.InvoiceId`,
      `DELETE FROM InvoiceLine WHERE ${IS_REFUNDED}
       RETURNING InvoiceLineId AS invoiceLineId, InvoiceId AS invoiceId, round(UnitPrice * Quantity, 2) AS amount`,
    ],
  },
};

/**
 * `databases`, `collections` and `tools` for a config. They all work on a private file in `folder`, so that a refund
 * shows in later queries and `source`, a database with Chinook's layout, is never written.
 */
export function storeTools({ source = process.env.STORE_DATABASE || undefined, folder = ".countersign/store" } = {}) {
  const path = privateDatabase(folder, source);
  return {
    databases: {
      store: { path, description: "It holds a music store's catalogue, customers and sales." },
      customer: {
        path,
        description: "It holds a music store's catalogue, and the current customer's own details and purchases.",
        scope: CUSTOMER_SCOPE,
      },
    },
    collections,
    tools: { findPurchases, refundLines },
  };
}
