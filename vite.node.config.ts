import { posix } from "node:path";
import { defineConfig, type Plugin } from "vite";

const ENTRIES = ["src/index", "src/client/index", "src/cli/main"];

/** A module finds its neighbours, such as the migrations or a thread's program, from where the compiler put it. */
const keepModuleUrls: Plugin = {
  name: "keep-module-urls",
  transform: (code, id) =>
    code.replaceAll("import.meta.url", `MODULE_URL("${id.slice(id.lastIndexOf("/dist/") + 6)}")`),
  renderChunk: (code, { fileName }) =>
    code.replace(/MODULE_URL\("(.+?)"\)/g, (_call, module: string) => {
      return `new URL("./${posix.relative(posix.dirname(fileName), module)}", import.meta.url).href`;
    }),
};

// Node takes longer to find and link some hundreds of small modules than to run them. So the compiled entry points are
// replaced with bundles of our own code. Dependencies stay outside, and what loads on first use still does.
export default defineConfig({
  logLevel: "warn",
  publicDir: false,
  plugins: [keepModuleUrls],
  ssr: { external: true },
  build: {
    ssr: true,
    outDir: "dist",
    emptyOutDir: false,
    target: "node20",
    rolldownOptions: {
      input: Object.fromEntries(ENTRIES.map((name) => [name, `dist/${name}.js`])),
      output: { entryFileNames: "[name].js", chunkFileNames: "src/chunks/[name]-[hash].js" },
      checks: { pluginTimings: false },
    },
  },
});
