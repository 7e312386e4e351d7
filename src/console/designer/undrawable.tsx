import { type ReactNode, useState } from "react";
import type { Draft } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { readGraphText } from "./files.ts";

/** The API takes any object as a draft. One that is not even shaped like a graph is mended as text first. */
export function Undrawable({
  undrawable: { id, graph, revision },
  problem,
  onSaved,
}: {
  undrawable: Draft;
  problem: unknown;
  onSaved(): void;
}): ReactNode {
  const [text, setText] = useState(() => JSON.stringify({ ...graph, id }, null, 2));
  const action = useAction();
  const save = async (): Promise<void> => {
    await api.drafts.save(id, { graph: readGraphText(text) as JsonObject, revision });
    onSaved();
  };
  return (
    <Page title={id} description="This draft cannot be drawn until its JSON is mended." isNarrow>
      <ErrorNotice error={action.error ?? problem} />
      <Field label="The graph as JSON">
        {(control) => (
          <textarea
            {...control}
            className="input code"
            spellCheck={false}
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
        )}
      </Field>
      <div>
        <Button variant="primary" isBusy={action.isBusy} onClick={() => action.run(save)}>
          Save and draw it
        </Button>
      </div>
    </Page>
  );
}
