import type { CatalogTool } from "../../../../schemas/catalog.ts";
import { describeStage } from "../../../nodes/stage.ts";

/** Such as `Needs 1 person with the role manager when amount > 100.` */
export function floorOf({ approval }: CatalogTool): string {
  if (approval.length === 0) return "Needs no approval.";
  return `Needs ${approval.map((rule) => describeStage(rule) + (rule.when ? ` when ${rule.when}` : "")).join(", and ")}.`;
}
