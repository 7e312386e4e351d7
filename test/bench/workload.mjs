// The work that every subject is given, and what it must come to.
import assert from "node:assert/strict";

const INPUT_BYTES = 300;
export const THRESHOLD = 100;
const GROWTH_BYTES = 1000;

export function inputOf(index) {
  const input = { orderId: `order-${index}`, amount: THRESHOLD + 1 + (index % 900), note: "" };
  return { ...input, note: "n".repeat(INPUT_BYTES - JSON.stringify(input).length) };
}

export const lookUp = ({ orderId }) => ({ customer: `customer-of-${orderId}` });

const paid = new Set();

export function pay({ orderId, amount, customer }) {
  assert(!paid.has(orderId), `${orderId} was paid twice`);
  paid.add(orderId);
  return { receipt: `${orderId}/${amount}/${customer}` };
}

export const receiptOf = ({ orderId, amount }) => `${orderId}/${amount}/customer-of-${orderId}`;

/** Starts a run, sees that it waits without having paid, approves it and checks its result. */
export async function roundTrip(subject, index) {
  const input = inputOf(index);
  const waiting = await subject.pause(input);
  assert(!paid.has(input.orderId), `${input.orderId} was paid before its approval`);
  const { receipt } = await subject.approve(waiting);
  assert.equal(receipt, receiptOf(input));
  assert(paid.delete(input.orderId));
}

/** What one step of the growing run adds to its state. */
export const entryOf = (step) => `${step}:`.padEnd(GROWTH_BYTES, String.fromCharCode(97 + (step % 26)));
