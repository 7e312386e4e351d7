import { inject } from "vitest";
import { openPostgresStore } from "../../src/store/postgres/open.ts";
import { storeContract } from "../store/contract.ts";
import { createDatabase } from "../support/postgres.mjs";

/** As on most servers, text does not sort by its bytes. */
const LOCALE = "TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'";

storeContract("PostgreSQL", (seal) => openPostgresStore({ url: createDatabase(inject("postgres"), LOCALE), seal }));
