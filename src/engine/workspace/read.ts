import { z } from "zod";
import { CountersignError } from "../../../schemas/errors.ts";
import { isObject } from "../../../schemas/json.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import {
  WORKSPACE_FORMAT,
  WORKSPACE_FORMAT_VERSION,
  type Workspace,
  workspaceSchema,
} from "../../../schemas/workspace.ts";
import { accept, type Door } from "../api/door.ts";

/** A private copy of a workspace file whose shape is sound. Its graphs are yet to be checked. */
export function readWorkspace(door: Door, given: unknown): Workspace {
  const file = accept(door, z.unknown(), given, "workspace");
  if (!isObject(file) || file.format !== WORKSPACE_FORMAT) {
    throw new CountersignError(
      "invalid_file",
      "This is not a workspace file. Make one with an export. A graph's own file is published, or opened in the designer.",
    );
  }
  if (typeof file.formatVersion === "number" && file.formatVersion > WORKSPACE_FORMAT_VERSION) {
    throw new CountersignError(
      "invalid_file",
      `The file is of format version ${file.formatVersion}, and this release reads version ${WORKSPACE_FORMAT_VERSION}. Upgrade to import it.`,
    );
  }
  const workspace = parseOrRefuse(workspaceSchema, file, "workspace", "invalid_file");
  const { graphs, drafts, profiles } = workspace;
  const faults = [
    ...repeats(
      "graph",
      graphs.map(({ id }) => id),
    ),
    ...repeats(
      "draft",
      drafts.map(({ id }) => id),
    ),
    ...repeats(
      "profile",
      profiles.map(({ name }) => name),
    ),
    ...graphs
      .filter(({ versions }) => versions.some(({ version }, index) => version !== index + 1))
      .map(({ id }) => `The versions of "${id}" must count from 1, in order and without gaps.`),
    ...profiles
      .filter(({ provider, model }) => provider && !model)
      .map(({ name }) => `The profile "${name}" needs a model beside its provider.`),
  ];
  if (faults.length > 0) throw new CountersignError("invalid_file", faults.slice(0, 20).join(" "));
  return workspace;
}

function repeats(kind: string, names: string[]): string[] {
  const seen = new Set<string>();
  return names
    .filter((name) => seen.has(name) || !seen.add(name))
    .map((name) => `The ${kind} "${name}" is in the file twice.`);
}
