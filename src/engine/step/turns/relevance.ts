import type { OfferedTool } from "../../../nodes/activity.ts";

/** Words are compared by their first letters, so that "refunds" and "refunding" find "refund". */
const STEM_LENGTH = 5;

/** The tools whose names and descriptions share the most telling words with a text. A tie goes to the one listed first. */
export function mostRelevant(tools: OfferedTool[], text: string, count: number): OfferedTool[] {
  const wanted = stems(text);
  const described = tools.map((tool) => ({
    tool,
    name: stems(tool.name),
    all: stems(`${tool.name} ${tool.description}`),
  }));
  const users = new Map<string, number>();
  for (const { all } of described) for (const stem of all) users.set(stem, (users.get(stem) ?? 0) + 1);
  const scored = described.map(({ tool, name, all }) => {
    const shared = [...all].filter((stem) => wanted.has(stem));
    const weights = shared.map(
      (stem) => Math.log((tools.length + 1) / (users.get(stem) ?? 1)) * (name.has(stem) ? 2 : 1),
    );
    return { tool, score: weights.reduce((sum, weight) => sum + weight, 0) };
  });
  return scored
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ tool }) => tool);
}

function stems(text: string): Set<string> {
  const words =
    text
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\p{N}]{2,}/gu) ?? [];
  return new Set(words.map((word) => word.replace(/s$/, "").slice(0, STEM_LENGTH)));
}
