import { ArrowUpRight, Columns2, GitFork, Pencil } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { Run } from "../../../schemas/run.ts";
import { hrefOf } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { Button } from "../ui/button.tsx";
import { CorrectDialog } from "./correct-dialog.tsx";
import { ForkDialog } from "./fork-dialog.tsx";
import { MigrateDialog } from "./migrate-dialog.tsx";

export function RepairActions({ run, graph, onChange }: { run: Run; graph: Graph; onChange(): void }): ReactNode {
  const [open, setOpen] = useState<"fork" | "correct" | "migrate">();
  const isOperator = holds(useMe(), "operator");
  const { id, status, parentId, trial, forkOf } = run;
  const close = (): void => {
    setOpen(undefined);
    onChange();
  };
  return (
    <>
      <a className="button" href={hrefOf(["runs", id, "compare"], { with: forkOf?.runId })}>
        <Columns2 /> Compare
      </a>
      {isOperator && (
        <Button icon={GitFork} onClick={() => setOpen("fork")}>
          Fork…
        </Button>
      )}
      {isOperator && (status === "paused" || status === "failed") && (
        <Button icon={Pencil} onClick={() => setOpen("correct")}>
          Correct…
        </Button>
      )}
      {isOperator && status === "paused" && !parentId && !trial && (
        <Button icon={ArrowUpRight} onClick={() => setOpen("migrate")}>
          Migrate…
        </Button>
      )}
      {open === "fork" && <ForkDialog run={run} onClose={close} />}
      {open === "correct" && <CorrectDialog run={run} graph={graph} onClose={close} />}
      {open === "migrate" && <MigrateDialog run={run} graph={graph} onClose={close} />}
    </>
  );
}
