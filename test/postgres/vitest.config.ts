import { defineConfig } from "vitest/config";

/** With this setup, every engine and process that the test helpers start has a PostgreSQL database. */
export default defineConfig({
  test: {
    include: ["test/{postgres,scenarios,upkeep}/**/*.test.ts", "test/input/unicode.test.ts"],
    globalSetup: "test/postgres/setup.ts",
    testTimeout: 120_000,
    hookTimeout: 60_000,
  },
});
