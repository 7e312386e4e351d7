import type { Core } from "./core.ts";
import type { News } from "./ports/relay.ts";
import type { Worker } from "./worker/worker.ts";

/** Lets another process's commit wake this one as its own would. */
export function hearNews({ hub, courier, clock }: Core, worker: Worker, news: News): void {
  if (news.kind === "step") hub.publish(news.runId);
  else if (news.kind === "delta") hub.publish(news.runId, news.delta);
  else if (news.kind === "effect" && news.queue === "runs") worker.expect(news.dueAt);
  else if (news.kind === "effect" && news.queue === "notices") courier.expect(news.dueAt);
  else if (news.kind === "gap") {
    hub.publishAll();
    worker.expect(clock.now());
    courier.expect(clock.now());
  }
}
