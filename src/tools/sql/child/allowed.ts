const words = (text: string): string[] => text.trim().split(/\s+/);

/**
 * Functions that only compute. This is a list of what is allowed because libSQL comes with more than SQLite does:
 * `readfile`, `writefile` and `sha3_query` all work in a SELECT on a read-only connection.
 */
export const FUNCTIONS: ReadonlySet<string> = new Set(
  words(`
    abs changes char coalesce concat concat_ws format glob hex ifnull iif instr last_insert_rowid length like likelihood
    likely lower ltrim max min nullif octet_length printf quote random randomblob regexp regexpi replace round rtrim sign
    soundex sqlite_version substr substring trim typeof unhex unicode unlikely upper uuid zeroblob

    avg count group_concat lower_quartile median mode stdev string_agg sum total upper_quartile variance
    cume_dist dense_rank first_value lag last_value lead nth_value ntile percent_rank rank row_number

    current_date current_time current_timestamp date datetime julianday strftime time timediff unixepoch

    acos acosh asin asinh atan atan2 atanh ceil ceiling cos cosh degrees exp floor ln log log10 log2 mod pi pow power
    radians sin sinh sqrt tan tanh trunc

    -> ->> json_array_length json_error_position json_quote json_type json_valid json jsonb
    json_array json_extract json_group_array json_group_object json_insert json_object json_patch json_remove
    json_replace json_set jsonb_array jsonb_extract jsonb_group_array jsonb_group_object jsonb_insert jsonb_object
    jsonb_patch jsonb_remove jsonb_replace jsonb_set

    bm25 highlight match snippet vector vector32 vector64 vector_distance_cos vector_distance_l2 vector_extract
  `),
);

/** Likewise for tables that no schema declares. Among the others are `fsdir`, `sqlite_dbpage` and `dbstat`. */
export const TABLE_FUNCTIONS = words(`
  json_each json_tree generate_series
  pragma_table_info pragma_table_xinfo pragma_foreign_key_list pragma_index_list pragma_index_info
`);
