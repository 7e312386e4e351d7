import { hash, randomBytes } from "node:crypto";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Actor } from "../actor.ts";
import { timestamp } from "../api/door.ts";
import { adminEntry } from "../audit/seal.ts";
import type { Core } from "../core.ts";
import type { Item, ItemKey } from "../ports/records.ts";

/** A secret that stands for a user until it expires: a browser's session, or a one-time link that starts one. */
export type Ticket = {
  kind: "session" | "link";
  id: string;
  tenant: string;
  user: string;
  /** What its holder's decisions record. */
  credential: string;
  expiresAt: string;
  returnTo: string;
};

/** All of one user's tickets. Every change revises this one item, so of two that race, one sees the other's result. */
export type Wallet = Item<{ tickets: Held[] }>;
export type Held = Pick<Ticket, "kind" | "id" | "credential"> & { key: string };

/** A ticket is looked up before its tenant is known. No tenant has this name. */
const ANY_TENANT = "";
const TICKET = "ticket";
const WALLET = "tickets of user";
const MAX_HELD_OF_A_KIND = 20;
const SWEPT_PER_CHANGE = 100;
const TIME_DIGITS = 10;
const TOKEN = /^cs[sl]_([0-9a-z]{10})[0-9a-f]{64}$/;

/** A token begins with its expiry, and so does its key in the store. The oldest keys are then the ones to sweep. */
export function newToken({ kind, expiresAt }: Ticket): string {
  return `cs${kind[0]}_${sortableTime(Date.parse(expiresAt))}${randomBytes(32).toString("hex")}`;
}

export function keyOf(token: string): string {
  return `${TOKEN.exec(token)?.[1]}${hash("sha256", token)}`;
}

export async function findTicket(core: Core, kind: Ticket["kind"], token: string): Promise<Ticket | undefined> {
  if (typeof token !== "string" || !TOKEN.test(token)) return undefined;
  const ticket = (await core.store.getItem(itemKey(keyOf(token))))?.value as Ticket | undefined;
  return ticket?.kind === kind && ticket.expiresAt > timestamp(core) ? ticket : undefined;
}

/** A user's tickets that have not expired. */
export async function readWallet(core: Core, tenant: string, user: string): Promise<Wallet> {
  const key = { tenant, kind: WALLET, id: user };
  const stored = (await core.store.getItem(key)) as Wallet | undefined;
  const tickets = stored?.value.tickets.filter(({ key }) => !isOver(core, key)) ?? [];
  return { ...key, revision: stored?.revision ?? 0, value: { tickets } };
}

export interface WalletChange {
  add?: { ticket: Ticket; token: string };
  remove?: Held[];
  by: Actor;
  event: JsonObject;
}

/**
 * Commits and audits a change, and sweeps tickets that have expired, whoever's they are. Since each change can sweep
 * more than it adds, no timer is needed. False if the wallet has changed since it was read.
 */
export async function changeWallet(core: Core, wallet: Wallet, change: WalletChange): Promise<boolean> {
  const { add, remove = [], by, event } = change;
  const held = wallet.value.tickets;
  const crowdedOut = held.filter(({ kind }) => kind === add?.ticket.kind).slice(0, 1 - MAX_HELD_OF_A_KIND);
  const ended = [...remove, ...crowdedOut];
  const added = add ? [{ ...itemKey(keyOf(add.token)), revision: 1, value: add.ticket }] : [];
  const tickets = [
    ...held.filter((ticket) => !ended.includes(ticket)),
    ...added.map(({ id: key, value: { kind, id, credential } }) => ({ kind, id, credential, key })),
  ];
  const oldest = await core.store.listItems(ANY_TENANT, TICKET, { limit: SWEPT_PER_CHANGE });
  const expired = oldest.map(({ id }) => id).filter((key) => isOver(core, key));
  const outcome = await core.store.commit({
    reviseItems: [{ ...wallet, revision: wallet.revision + 1, value: { tickets } }],
    removeItems: [...expired, ...ended.map(({ key }) => key)].map(itemKey),
    putItems: added,
    history: [adminEntry(by, timestamp(core), { ...event, subject: wallet.id }, {})],
  });
  return outcome === "committed";
}

function itemKey(key: string): ItemKey {
  return { tenant: ANY_TENANT, kind: TICKET, id: key };
}

function isOver({ clock }: Core, key: string): boolean {
  return key.slice(0, TIME_DIGITS) <= sortableTime(clock.now());
}

function sortableTime(ms: number): string {
  return Math.floor(ms).toString(36).padStart(TIME_DIGITS, "0");
}
