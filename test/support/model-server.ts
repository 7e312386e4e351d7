import { LLMock } from "@copilotkit/aimock";
import { onTestFinished } from "vitest";

const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));

/**
 * An OpenAI-protocol server on loopback that stops with the test. `model` is a config entry that points at it.
 *
 * @example
 * const server = await startModelServer();
 * server.reply({ calls: [{ name: "lookup", args: { id: 7 } }] }, { risk: "low" });
 * await createEngine({ db, models: { default: server.model } });
 */
export async function startModelServer() {
  const mock = new LLMock({ host: "127.0.0.1", port: 0 });
  await mock.start();
  onTestFinished(() => mock.stop());
  let scripted = 0;
  let proposed = 0;
  const requests = () => mock.getRequests().map((entry) => entry.body);

  /** Scripts the next unscripted request with an aimock response. The last one scripted also answers any later ones. */
  function respond(response, options = {}) {
    const turn = scripted++;
    mock.addFixture({
      match: { predicate: () => Math.min(requests().length, scripted - 1) === turn },
      response,
      ...options,
    });
  }

  function proposal({ calls, content }) {
    const toolCalls = calls.map(({ id = `call_${++proposed}`, name, args = {} }) => {
      return { id, name, arguments: asText(args) };
    });
    return content === undefined ? { toolCalls } : { content, toolCalls };
  }

  return {
    mock,
    model: { provider: "openai_compatible", baseUrl: `${mock.url}/v1`, model: "test-model" } as const,
    respond,
    /**
     * Scripts replies in order. `{ calls: [{ id?, name, args? }], content? }` proposes tool calls: ids count up from
     * `call_1`, and `args` that are a string are sent as they are. Anything else but a string is sent as JSON.
     */
    reply(...replies) {
      for (const reply of replies) respond(reply?.calls ? proposal(reply) : { content: asText(reply) });
    },
    /** The bodies of the requests so far. */
    requests,
  };
}
