import type { Delivery } from "../engine/types.ts";

/** Checks that a delivery is signed and recent, and gives the id that its redeliveries share. Throws to refuse. */
export type Verify = (delivery: Delivery, now: number) => { id: string };

/** One provider's way of signing. Any of the secrets may have signed. One that cannot be a secret is a config error. */
export type Scheme = (secrets: string[], place: string) => Verify;
