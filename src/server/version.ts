import { createRequire } from "node:module";

/** A package can name itself, which finds its manifest from the source and from the build alike. */
export const VERSION: string = createRequire(import.meta.url)("countersign/package.json").version;
