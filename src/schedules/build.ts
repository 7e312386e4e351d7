import type { ParsedConfig, ParsedSchedule } from "../../schemas/config.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { digestOf } from "../engine/digest.ts";
import type { Schedule } from "../engine/ports/triggers.ts";
import { compileCron } from "./cron.ts";
import { compileInput } from "./input.ts";

/** Every schedule that a config gives, by name. A fault in one is refused with `invalid_config`. */
export async function buildSchedules({ schedules }: Pick<ParsedConfig, "schedules">): Promise<Map<string, Schedule>> {
  const built = new Map<string, Schedule>();
  for (const [name, config] of Object.entries(schedules)) {
    built.set(name, await buildSchedule(config, `config.schedules.${name}`));
  }
  return built;
}

async function buildSchedule(config: ParsedSchedule, place: string): Promise<Schedule> {
  const { graph, cron, timeZone, input = {}, missed, tenant = DEFAULT_TENANT } = config;
  return {
    graph,
    tenant: foldName(tenant),
    cron,
    timeZone,
    missed,
    next: await compileCron(cron, timeZone, `${place}.cron`),
    inputAt: compileInput(input, timeZone, `${place}.input`),
    // This is a stored format: a different digest makes a schedule forget what it has missed.
    digest: digestOf([graph, cron, timeZone, input, missed]),
  };
}
