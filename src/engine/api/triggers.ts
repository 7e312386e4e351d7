import type { Api } from "../../../schemas/api.ts";
import { demand } from "../actor.ts";
import type { Door } from "./door.ts";

export function triggersApi({ actor, clock, webhooks, schedules }: Door): Api["triggers"] {
  const isOwn = ([, { tenant }]: [string, { tenant: string }]): boolean => tenant === actor.tenant;
  return {
    async list() {
      demand(actor, "list webhooks and schedules", "designer", "operator", "auditor");
      return {
        webhooks: [...webhooks].filter(isOwn).map(([name, { graph, scheme }]) => ({ name, graph, scheme })),
        schedules: [...schedules].filter(isOwn).map(([name, schedule]) => {
          const { graph, cron, timeZone } = schedule;
          const next = schedule.next(clock.now());
          return { name, graph, cron, timeZone, nextAt: Number.isFinite(next) ? new Date(next).toISOString() : null };
        }),
      };
    },
  };
}
