const { env } = process;

/** The `models` of a config, from the variables `NAME`, `NAME_URL` and `NAME_KEY`. There is none unless `NAME` is set. */
export function modelsFrom(name) {
  if (!env[name]) return {};
  const baseUrl = env[`${name}_URL`] || undefined;
  const provider = baseUrl ? "openai_compatible" : "openai";
  const apiKey = env[`${name}_KEY`] || (baseUrl ? "none" : { env: "OPENAI_API_KEY" });
  return { default: { provider, model: env[name], baseUrl, apiKey } };
}
