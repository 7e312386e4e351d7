import { isObject } from "./json.ts";

/** What `tool(...)` returns in LangChain, or an instance of any class that extends its `StructuredTool`. */
export interface LangChainTool {
  readonly lc_namespace: string[];
  name: string;
  description: string;
  schema: unknown;
  returnDirect?: boolean;
}

/** By shape, so that LangChain need not be loaded, and any copy of it will do. */
export function isLangChainTool(value: unknown): value is LangChainTool {
  return (
    isObject(value) && Array.isArray(value.lc_namespace) && typeof value._call === "function" && isObject(value.schema)
  );
}
