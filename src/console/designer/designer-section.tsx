import { lazy, type ReactNode } from "react";
import { useRoute } from "../state/route.ts";
import { GraphsPage } from "./graphs-page.tsx";

const EditorPage = lazy(() => import("./editor-page.tsx"));

export default function DesignerSection(): ReactNode {
  const [, id] = useRoute().path;
  return id === undefined ? <GraphsPage /> : <EditorPage key={id} id={id} />;
}
