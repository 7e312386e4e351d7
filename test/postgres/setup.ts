import { startPostgres } from "../support/postgres.mjs";

export default async function setup(project) {
  const server = await startPostgres();
  project.provide("postgres", server.url);
  return server.remove;
}
