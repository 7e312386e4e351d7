import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "sqlite",
  schema: "./src/store/libsql/tables.ts",
  out: "./migrations/sqlite",
  migrations: { table: "countersign_migrations" },
});
