import { openLibsqlStore } from "../../../src/store/libsql/open.ts";
import { storeContract } from "../contract.ts";
import { newPath } from "./files.ts";

storeContract("libSQL in a file", (seal) => openLibsqlStore({ url: newPath(), seal }));
storeContract("libSQL in memory", (seal) => openLibsqlStore({ url: ":memory:", seal }));
