/** `orderId` and `order_id` as `Order id`. A name that is not a plain identifier stays as it is. */
export function humanize(name: string): string {
  if (!/^[a-z][a-zA-Z0-9_-]*$/.test(name)) return name;
  const words = name
    .replace(/[_-]+/g, " ")
    .replace(/([a-z0-9])([A-Z])(?![A-Z])/g, (_, end, start) => `${end} ${start.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** With the reader's separators, and never rounded: an approver must see the amount that will be paid. */
export function formatNumber(value: number): string {
  const text = String(value);
  const decimals = text.split(".")[1]?.length ?? 0;
  return text.includes("e") || decimals > 20
    ? text
    : value.toLocaleString(undefined, { maximumFractionDigits: decimals });
}

export function plural(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Enough of an id to tell runs apart by eye. */
export function shortId(id: string): string {
  return id.slice(-6);
}
