import { PEOPLE } from "./config.ts";

const SEND = {
  publish: (api, { graph }) => api.graphs.publish(graph),
  start: (api, { body, id }) => api.runs.start(body, { idempotencyKey: id }),
  signal: (api, { runId, id }) => api.runs.signal(runId, "go", {}, { idempotencyKey: id }),
  decide: (api, { seen, body }) => api.approvals.decide(seen.id, body),
  read: (api, { runId }) => api.runs.get(runId),
  cancel: (api, { runId }) => api.runs.cancel(runId),
  continue: (api, { runId }) => api.runs.continue(runId),
  retry: (api, { runId, body }) => api.runs.retry(runId, body),
  fork: (api, { runId, body }) => api.runs.fork(runId, body),
  correct: (api, { runId, body }) => api.runs.correct(runId, body),
  migrate: (api, { runId, body }) => api.runs.migrate(runId, body),
};

/**
 * Gives a command to any process, without waiting for the answer. Its id goes along as the credential, which history
 * records, so the oracle can tell exactly what each command did. Sending the returned command again is a repeat of it.
 */
export function send(world, given) {
  const command = given.id ? given : world.oracle.asked({ ...given, id: world.nextName("command") });
  const { type, tenant, user, id } = command;
  const owner = world.random.pick(world.processes);
  const answer = (outcome) => {
    if (owner.isDead) return;
    world.count(`${type}: ${outcome.error ? outcome.error.code : "ok"}`);
    world.oracle.answered(command, outcome);
  };
  SEND[type](owner.engine.as({ user, tenant, roles: PEOPLE[user], credential: id }), command).then(
    (value) => answer({ value }),
    (error) => answer({ error }),
  );
  return command;
}
