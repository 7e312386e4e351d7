import type { Cron, CronOptions } from "croner";
import { momentOf, wallTimeOf } from "../../schemas/calendar.ts";
import { messageOf } from "../../schemas/errors.ts";
import { configError } from "../config/error.ts";
import type { Schedule } from "../engine/ports/triggers.ts";

const DAY_MS = 86_400_000;
const EXAMPLE = 'Write minute, hour, day of month, month and day of week, such as "0 9 * * MON-FRI".';

/** By croner's own default, `30 1,13 * * *` would be an interval, and so fire twice in a repeated hour. */
const OPTIONS = { mode: "5-or-6-parts", fixedTimeRule: "no-wildcard" } as const;

/** The moments of a cron pattern. croner only calculates here: it gets no callback, so it sets no timer. */
export async function compileCron(pattern: string, timeZone: string, place: string): Promise<Schedule["next"]> {
  // croner would read it as a single date.
  if (pattern.includes(":")) throw configError(place, `"${pattern}" is not a cron pattern. ${EXAMPLE}`);
  const { Cron } = await import("croner");
  const parse = (zone: CronOptions): Cron => {
    try {
      return new Cron(pattern, { ...OPTIONS, ...zone });
    } catch (error) {
      const reason = messageOf(error).replace(/^CronPattern: |\.$/g, "");
      throw configError(place, `"${pattern}" is not a cron pattern (${reason}). ${EXAMPLE}`);
    }
  };
  const [inZone, onWall] = [parse({ timezone: timeZone }), parse({ utcOffset: 0 })];
  if (nextOf(onWall, 0) === Infinity) throw configError(place, `"${pattern}" names no date that exists. Change it.`);
  if (!namesItsTimes(pattern)) return (after) => nextOf(inZone, after);
  return (after) => Math.min(nextOf(inZone, after), skippedAtMidnight(onWall, timeZone, after));
}

function nextOf(cron: Cron, after: number): number {
  return cron.nextRun(new Date(after))?.getTime() ?? Infinity;
}

/** Whether it has no wildcard or step in its time of day. */
function namesItsTimes(pattern: string): boolean {
  const timeFields = pattern.trim().split(/\s+/).slice(0, -3);
  return timeFields.length > 0 && !/[*?/]/.test(timeFields.join(""));
}

/**
 * A time that the clocks skip fires when they have jumped. croner drops it instead if the jump ends at midnight, as in
 * Greenland every spring. Gives that midnight if the next time by the wall clock is such a one.
 */
function skippedAtMidnight(onWall: Cron, timeZone: string, after: number): number {
  const wanted = nextOf(onWall, wallTimeOf(after, timeZone));
  if (wanted === Infinity) return Infinity;
  const midnight = momentOf((Math.floor(wanted / DAY_MS) + 1) * DAY_MS, timeZone);
  return wallTimeOf(midnight - 1, timeZone) < wanted ? midnight : Infinity;
}
