import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { breakingChanges } from "./breaking-changes.ts";
import { RELEASES } from "./deployment.ts";
import { describeSurface } from "./surface.ts";

const surface = await describeSurface();

it.each(readdirSync(RELEASES))("a program written against %s still works", (version) => {
  const recorded = JSON.parse(readFileSync(join(RELEASES, version, "surface.json"), "utf8"));
  expect(breakingChanges(recorded, surface)).toEqual([]);
});

describe("the comparison", () => {
  const changed = (change) => {
    const copy = structuredClone(surface);
    const start = copy.openapi.paths["/v1/runs"].post;
    const body = start.requestBody.content["application/json"].schema;
    change({ ...copy, start, body, run: copy.openapi.components.schemas.Run });
    return breakingChanges(surface, copy);
  };
  const without = (name) => (it) => it.names.splice(it.names.indexOf(name), 1);
  const set = (object, key, value) => Object.assign(object, { [key]: value });

  it.each([
    ['import { createApp } from "countersign" is gone', without('import { createApp } from "countersign"')],
    ['import { Config } from "countersign" is gone', without('import { Config } from "countersign"')],
    ["api.runs.start() is gone", without("api.runs.start()")],
    ["countersign serve --port VALUE is gone", without("countersign serve --port VALUE")],
    ["countersign serve now needs --db", ({ demands }) => demands["countersign serve"].push("--db")],
    ["config.webhooks is gone", ({ config }) => delete config.properties.webhooks],
    ["config.worker has another default", ({ config }) => set(config.properties.worker, "default", "own")],
    ["config.worker has another choice of values", ({ config }) => config.properties.worker.enum.pop()],
    ["graph.version is now required", ({ graph }) => graph.required.push("version")],
    ["POST /v1/runs is gone", ({ openapi }) => delete openapi.paths["/v1/runs"].post],
    ["POST /v1/runs 201 is gone", ({ start }) => delete start.responses[201]],
    ["POST /v1/runs parameters.query wait is gone", ({ start }) => start.parameters.shift()],
    ["POST /v1/runs body.input is now required", ({ body }) => body.required.push("input")],
    ["POST /v1/runs body.key has another maxLength", ({ body }) => set(body.properties.key, "maxLength", 9)],
    ["POST /v1/runs body.key can no longer be string", ({ body }) => set(body.properties.key, "type", "number")],
    ["POST /v1/runs 201.state is gone", ({ run }) => delete run.properties.state],
    ["POST /v1/runs 201.id may now be missing", ({ run }) => set(run, "required", [])],
    ["POST /v1/runs 201.id can now be null", ({ run }) => set(run.properties.id, "type", ["string", "null"])],
    ["POST /v1/runs body has another allOf", ({ body }) => set(body, "allOf", [{ required: ["key"] }])],
    ["POST /v1/runs no longer takes apiKey", ({ start }) => set(start, "security", [{ session: [] }])],
    [
      "POST /hooks/{name} no longer takes a caller without credentials",
      ({ openapi }) => delete openapi.paths["/hooks/{name}"].post.security,
    ],
    [
      "GET /v1/runs/{id}/steps 200.items.(items).edits.(items)[1] can now be string",
      ({ openapi }) => {
        const { schema } = openapi.paths["/v1/runs/{id}/steps"].get.responses[200].content["application/json"];
        schema.properties.items.items.properties.edits.items.anyOf[0].prefixItems[1] = { type: "string" };
      },
    ],
  ])("finds that %s", (message, change) => {
    expect(changed(change)).toContain(message);
  });

  it("lets additions pass", () => {
    const additions = ({ names, body, run, start, config }) => {
      names.push("api.runs.more()");
      set(body.properties, "more", { type: "string" });
      set(body.properties.key, "maxLength", 9999);
      set(run.properties, "more", { type: "string" });
      run.required.push("more");
      start.parameters.push({ name: "more", in: "query", schema: { type: "string" } });
      config.properties.worker.enum.push("more");
    };
    expect(changed(additions)).toEqual([]);
  });
});
