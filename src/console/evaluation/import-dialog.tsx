import { type ReactNode, useState } from "react";
import { api } from "../state/api.ts";
import { hrefOf, navigate } from "../state/route.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { GraphField } from "./graph-field.tsx";

export function ImportDialog({ onClose }: { onClose(): void }): ReactNode {
  const [file, setFile] = useState<File>();
  const [name, setName] = useState("");
  const [graphId, setGraphId] = useState("");
  const choose = (chosen: File | undefined): void => {
    setFile(chosen);
    if (chosen && !name) setName(chosen.name.replace(/\.[^.]*$/, "").replace(/[^\w.-]+/g, "-"));
  };
  const save = async (): Promise<void> => {
    if (!file) return;
    const { parseDataset } = await import("../../graph/read/dataset.ts");
    const graph = graphId ? (await api.graphs.get(graphId)).graph : undefined;
    const dataset = await parseDataset(new Uint8Array(await file.arrayBuffer()), { name: file.name, graph });
    const saved = await api.datasets.save(name.trim(), { ...dataset, graph: graph?.id ?? dataset.graph });
    announce(`Saved version ${saved.version} of ${saved.name}`);
    navigate(hrefOf(["evaluation", "datasets", saved.name]));
  };
  return (
    <FormDialog title="Import a dataset" submitLabel="Import" onSubmit={save} onClose={onClose}>
      <Field label="File" note="JSON, JSON Lines or CSV." isRequired>
        {(control) => <input {...control} type="file" onChange={({ target }) => choose(target.files?.[0])} />}
      </Field>
      <Field label="Name" note="A dataset that has this name gets a new version." isRequired>
        {(control) => <input {...control} value={name} onChange={({ target }) => setName(target.value)} />}
      </Field>
      <GraphField value={graphId} onChange={setGraphId} note="It gives the types of a CSV file's columns." />
    </FormDialog>
  );
}
