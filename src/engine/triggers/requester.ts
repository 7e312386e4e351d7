import { CountersignError } from "../../../schemas/errors.ts";
import { foldName } from "../../../schemas/principal.ts";
import { usersWithEmail } from "../people/directory.ts";
import type { Store } from "../ports/store.ts";
import type { Webhook } from "../ports/triggers.ts";

/**
 * The id of the user whom a delivery names, by id or by e-mail address. Any doubt is a refusal: a run that is put down
 * to the wrong name can be approved by the person who asked for it.
 */
export async function matchRequester(store: Store, webhook: Webhook, given: string): Promise<string> {
  const { tenant, unknownRequester } = webhook;
  const name = foldName(given);
  const byId = await store.getUser(tenant, name);
  const matches = [...(byId ? [byId] : []), ...(await usersWithEmail(store, tenant, name))];
  const [user, other] = new Set(matches.filter(({ disabled }) => !disabled).map(({ id }) => id));
  const refuse = (reason: string): never => {
    throw new CountersignError("unknown_requester", `The requester "${given}" ${reason}`);
  };
  if (other) refuse("fits more than one user. Give each user an e-mail address of their own.");
  if (user) return user;
  if (matches.length > 0) refuse("is a disabled user.");
  // A program that vouches for its own users keeps none here.
  if (unknownRequester === "accept" || (await store.listUsers(tenant, { limit: 1 })).length === 0) return name;
  return refuse('is no user\'s id or e-mail address. Add the user, or give the webhook unknownRequester: "accept".');
}
