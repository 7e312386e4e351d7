import { useSelector } from "@xstate/store-react";
import { createContext, useContext } from "react";
import type { CatalogListing } from "../../../schemas/catalog.ts";
import type { Profile } from "../../../schemas/profile.ts";
import type { Editor, EditorState } from "./editor.ts";
import type { ListedGraph } from "./graph-list.ts";

/** The editor, and all that its pickers offer. */
export interface Design {
  editor: Editor;
  catalog: CatalogListing;
  profiles: Profile[];
  graphs: ListedGraph[];
}

export const DesignContext = createContext<Design | undefined>(undefined);

export function useDesign(): Design {
  const design = useContext(DesignContext);
  if (!design) throw new Error("This component belongs inside the designer.");
  return design;
}

export function useEditor<T>(select: (state: EditorState) => T): T {
  return useSelector(useDesign().editor.state, select);
}
