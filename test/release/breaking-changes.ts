import { resolve, schemaChanges } from "./schema-change.ts";

const NOBODY = "a caller without credentials";

/** What a program that was written against the old surface could stumble over in the new. */
export function breakingChanges(old, now) {
  const ofSchema = (key) => schemaChanges("sent", { old: old[key], new: now[key] }, old[key], now[key], key);
  const demanded = Object.entries(old.demands).flatMap(([command, demands]) =>
    (now.demands[command] ?? [])
      .filter((demand) => !demands.includes(demand))
      .map((it) => `${command} now needs ${it}`),
  );
  const documents = { old: old.openapi, new: now.openapi };
  const ofRoutes = Object.entries(old.openapi.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, operation]) =>
      routeChanges(documents, operation, now.openapi.paths[path]?.[method], `${method.toUpperCase()} ${path}`),
    ),
  );
  return [
    ...old.names.filter((name) => !now.names.includes(name)).map((name) => `${name} is gone`),
    ...demanded,
    ...ofSchema("config"),
    ...ofSchema("graph"),
    ...ofRoutes,
  ];
}

function routeChanges(documents, before, after, route) {
  if (!after) return [`${route} is gone`];
  const ofContent = (direction, oldPart, newPart, place) =>
    Object.entries(resolve(oldPart, documents.old).content ?? {}).flatMap(([type, { schema }]) => {
      const content = resolve(newPart, documents.new).content?.[type];
      return content
        ? schemaChanges(direction, documents, schema, content.schema, place)
        : `${place} as ${type} is gone`;
    });
  const needsBody = after.requestBody?.required && !before.requestBody?.required;
  const [had, has] = [credentialsOf(before, documents.old), credentialsOf(after, documents.new)];
  const refused = has.includes(NOBODY) ? [] : had.filter((credential) => !has.includes(credential));
  return [
    ...refused.map((credential) => `${route} no longer takes ${credential}`),
    ...schemaChanges("sent", documents, parametersOf(before), parametersOf(after), `${route} parameters`),
    ...(needsBody ? [`${route} now needs a body`] : []),
    ...ofContent("sent", before.requestBody, after.requestBody, `${route} body`),
    ...Object.entries(before.responses).flatMap(([status, response]) =>
      after.responses[status]
        ? ofContent("received", response, after.responses[status], `${route} ${status}`)
        : `${route} ${status} is gone`,
    ),
  ];
}

/** The ways in which a caller may prove who they are. */
function credentialsOf(operation, document) {
  const ways = (operation.security ?? document.security ?? []).map((way) => Object.keys(way).join(" with ") || NOBODY);
  return ways.length > 0 ? ways : [NOBODY];
}

/** A route's parameters, as the schema of one object. */
function parametersOf({ parameters = [] }) {
  const nameOf = (parameter) => `${parameter.in} ${parameter.name}`;
  return {
    type: "object",
    properties: Object.fromEntries(parameters.map((parameter) => [nameOf(parameter), parameter.schema])),
    required: parameters.filter(({ required }) => required).map(nameOf),
  };
}
