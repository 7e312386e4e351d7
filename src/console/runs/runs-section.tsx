import { lazy, type ReactNode } from "react";
import { useRoute } from "../state/route.ts";
import { RunsPage } from "./runs-page.tsx";

const RunPage = lazy(() => import("../run/run-page.tsx"));
const ComparePage = lazy(() => import("../repair/compare-page.tsx"));
const StartPage = lazy(() => import("./start-page.tsx"));

export default function RunsSection(): ReactNode {
  const [, id, part] = useRoute().path;
  if (id === undefined) return <RunsPage />;
  if (part === "compare") return <ComparePage id={id} />;
  return id === "new" ? <StartPage /> : <RunPage key={id} id={id} />;
}
