import { defineConfig } from "vite";

export default defineConfig({
  root: "src/console",
  // Every address is relative, so the console works under any prefix.
  base: "./",
  logLevel: "warn",
  build: {
    outDir: "../../dist/console",
    emptyOutDir: true,
    assetsDir: "console",
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    // These have `light-dark()`, on which both themes rest.
    target: ["chrome123", "edge123", "firefox120", "safari17.5"],
    license: { fileName: "LICENSES.md" },
    reportCompressedSize: false,
    // Directives such as "use client" mean nothing in a bundle that has no server side.
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
  },
});
