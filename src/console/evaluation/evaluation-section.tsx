import type { ReactNode } from "react";
import { useRoute } from "../state/route.ts";
import { DatasetPage } from "./dataset-page.tsx";
import { ExperimentPage } from "./experiment-page.tsx";
import { OverviewPage } from "./overview-page.tsx";
import "./evaluation.css";

export default function EvaluationSection(): ReactNode {
  const [, kind, id] = useRoute().path;
  if (id === undefined) return <OverviewPage shown={kind === "experiments" ? kind : "datasets"} />;
  return kind === "experiments" ? <ExperimentPage key={id} id={id} /> : <DatasetPage key={id} name={id} />;
}
