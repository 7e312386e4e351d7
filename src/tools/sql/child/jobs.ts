import { refreshIndex } from "../../retrieval/child/refresh.ts";
import { searchIndex } from "../../retrieval/child/search.ts";
import { storeVectors, textsToEmbed } from "../../retrieval/child/vectors.ts";
import { describe, query, tables } from "./reads.ts";
import { checkScope } from "./scoped-copy.ts";
import { checkStatement, statements } from "./statements.ts";

/** Each is synchronous, opens its own connections and leaves none open. */
export const JOBS = {
  tables,
  describe,
  query,
  checkScope,
  checkStatement,
  statements,
  refreshIndex,
  searchIndex,
  textsToEmbed,
  storeVectors,
};
