import { type ReactNode, useState } from "react";
import type { JsonObject } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { hrefOf, navigate } from "../state/route.ts";
import { useAction } from "../state/use-action.ts";
import { useQuery } from "../state/use-query.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { GRAPH_FILE_TYPES, readGraphFile } from "./files.ts";
import { freeName } from "./model/edit-nodes.ts";

const EMPTY: JsonObject = { stateSchema: [], nodes: [], edges: [] };
/** No example has such an id. */
const FROM_FILE = "/file";

export function NewGraphDialog({ taken, onClose }: { taken: string[]; onClose(): void }): ReactNode {
  const examples = useQuery("examples", api.examples.list);
  const [source, setSource] = useState("");
  const [imported, setImported] = useState<JsonObject>();
  const [typed, setTyped] = useState<string>();
  const reading = useAction();
  const example = examples.data?.items.find(({ id }) => id === source);
  const graph = source === FROM_FILE ? imported : (example?.graph ?? EMPTY);
  const id = typed ?? (typeof graph?.id === "string" ? freeName(graph.id, new Set(taken)) : "");
  const problem = taken.includes(id)
    ? "Another graph has this id."
    : /^([A-Za-z0-9][\w.-]{0,127})?$/.test(id)
      ? undefined
      : "Use letters, digits, dots, dashes and underscores.";

  const create = async (): Promise<void> => {
    if (!graph) throw new Error("Choose a file that holds a graph.");
    await api.drafts.save(id, { graph: Object.hasOwn(graph, "id") ? { ...graph, id } : { id, ...graph } });
    navigate(hrefOf(["designer", id]));
  };
  const read = async (file: File | undefined): Promise<void> => {
    setImported(undefined);
    if (file) setImported((await readGraphFile(file)) as JsonObject);
  };

  return (
    <FormDialog title="New graph" submitLabel="Create" onSubmit={create} onClose={onClose}>
      <Field label="Start from" note={example?.description}>
        {(control) => (
          <select {...control} value={source} onChange={({ target }) => setSource(target.value)}>
            <option value="">An empty canvas</option>
            <option value={FROM_FILE}>A file</option>
            <optgroup label="Examples">
              {examples.data?.items.map((item) => (
                <option key={item.id} value={item.id}>
                  {item.label}
                </option>
              ))}
            </optgroup>
          </select>
        )}
      </Field>
      {source === FROM_FILE && (
        <Field label="File" note="One graph, as JSON or YAML." isRequired>
          {(control) => (
            <input
              {...control}
              type="file"
              accept={GRAPH_FILE_TYPES}
              onChange={({ target }) => reading.run(() => read(target.files?.[0]))}
            />
          )}
        </Field>
      )}
      <ErrorNotice error={source === FROM_FILE ? reading.error : examples.error} />
      <Field label="Id" note="Runs are started by this name. It cannot be changed." problem={problem} isRequired>
        {(control) => (
          <input
            {...control}
            ref={(input) => input?.setCustomValidity(problem ?? "")}
            autoComplete="off"
            spellCheck={false}
            value={id}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
      </Field>
    </FormDialog>
  );
}
