import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { folderWith } from "../../config/support.ts";
import { dataTools } from "../../support/data.ts";
import { startModelServer } from "../../support/model-server.ts";

const FILES = { "refunds.md": "We reimburse you.", "parcels.md": "Parcels come back.", "hours.md": "Open daily." };

async function collection(embedding, files = FILES) {
  const folder = folderWith(files);
  const tools = await dataTools({ collections: { help: { folder, embedding } } });
  const sources = async (query) => (await tools.value("help.search", { query })).map(({ source }) => source);
  return { ...tools, folder, sources };
}

/** A compatible server that sends plain numbers whatever encoding is asked for. `reply` may leave a request hanging. */
async function plainServer(reply) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    requests.push({ ...body, authorization: request.headers.authorization });
    const vectors = reply(body.input, requests.length);
    if (vectors === undefined) return;
    response.writeHead(vectors.status ?? 200, { "content-type": "application/json" });
    response.end(JSON.stringify(vectors.status ? vectors : { data: vectors.map((embedding) => ({ embedding })) }));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const baseUrl = `http://127.0.0.1:${server.address().port}/v1`;
  return { server, requests, model: { provider: "openai_compatible", baseUrl, model: "e", apiKey: "sk-test-key" } };
}

const byTopic = (texts) =>
  texts.map((text) => (/reimburse|money/.test(text) ? [1, 0] : /daily/.test(text) ? [1, 1] : [0, 1]));

describe("a collection with an embedding model", () => {
  it("finds by meaning what shares no word, and embeds each text once", async () => {
    const { mock, model } = await startModelServer();
    const { sources, folder } = await collection(model, { "hours.md": "Open daily." });
    mock.onEmbedding(/reimburse|money/, { embedding: [1, 0, 0] }).onEmbedding(/./, { embedding: [0, 1, 0] });
    expect(await sources("when")).toEqual(["hours.md"]);
    writeFileSync(join(folder, "hours.md"), "\n\nOpen daily.");
    writeFileSync(join(folder, "refunds.md"), "We reimburse you.");
    expect(await sources("my money")).toEqual(["refunds.md", "hours.md"]);
    const embedded = mock.getRequests().map(({ body }) => body.embeddingInput);
    expect(embedded).toEqual(["Open daily.", "when", "We reimburse you.", "my money"]);
  });

  it("puts first what both methods find, and asks for plain numbers", async () => {
    const { model, requests } = await plainServer(byTopic);
    const { sources } = await collection(model);
    expect(await sources("money")).toEqual(["refunds.md", "hours.md", "parcels.md"]);
    expect(await sources("money back")).toEqual(["parcels.md", "refunds.md", "hours.md"]);
    expect(requests[0]).toMatchObject({ encoding_format: "float", authorization: "Bearer sk-test-key" });
  });

  it("fails once when the server does, hides the key, and carries on where it stopped", async () => {
    const failure = { status: 500, error: { message: "bad key sk-test-key" } };
    const { model, requests } = await plainServer((texts, count) => (count === 2 ? failure : byTopic(texts)));
    const files = Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`${n}.md`, `page ${n}`]));
    const { attempt, sources } = await collection(model, files);
    const answer = await attempt("help.search", { query: "7" });
    expect(answer).toMatchObject({ code: "model_unavailable", retryable: true });
    expect(answer.message).not.toContain("sk-test-key");
    expect((await sources("7"))[0]).toBe("7.md");
    expect(requests.map(({ input }) => input.length)).toEqual([64, 6, 6, 1]);
  });

  it("refuses vectors that cannot be compared, until it is rebuilt", async () => {
    let vector = ["x"];
    const { model } = await plainServer((texts) => texts.map(() => vector));
    const { attempt, sources, data } = await collection(model);
    expect(await attempt("help.search", { query: "a" })).toMatchObject({ code: "model_rejected" });
    vector = [1, 2];
    await sources("a");
    vector = [1, 2, 3];
    expect((await attempt("help.search", { query: "a" })).message).toContain("countersign index --rebuild");
    await data.collections.get("help").refresh(true);
    expect(await sources("a")).toHaveLength(3);
  });

  it("stops waiting for the server when it is closed", async () => {
    const { model, server } = await plainServer(() => undefined);
    const { attempt, data } = await collection(model);
    const answer = attempt("help.search", { query: "a" });
    await once(server, "request");
    await data.close();
    expect(await answer).toMatchObject({ code: "aborted" });
  });
});
