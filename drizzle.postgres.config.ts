import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "postgresql",
  schema: "./src/store/postgres/tables.ts",
  out: "./migrations/postgres",
  migrations: { table: "countersign_migrations", schema: "public" },
});
