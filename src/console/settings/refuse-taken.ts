import { CountersignError } from "../../../schemas/errors.ts";

/** Saving replaces, so a form that adds must first see that the name is free. */
export async function refuseTaken(name: string, find: () => Promise<unknown>): Promise<void> {
  const found = await find().catch((error: unknown) => {
    if (!(error instanceof CountersignError && error.code === "not_found")) throw error;
  });
  if (found) throw new Error(`"${name}" exists already. Edit it, or choose another name.`);
}
