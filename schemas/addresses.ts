import { z } from "zod";

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Whether nobody on the network can read or change what is sent there. */
export function isPrivateChannel(url: URL): boolean {
  return url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url));
}

/** Where people reach the server. It comes out normalised and without a closing slash, so that a path can follow. */
export const publicUrlSchema = z
  .string()
  .refine((text) => /^https?:\/\/[^@/?#\s]+(\/[^?#;\s]*)?$/i.test(text) && URL.canParse(text), {
    error: 'expected an http or https URL with no credentials or query, such as "https://approvals.example.com"',
  })
  .transform((text) => new URL(text).href.replace(/\/+$/, ""));
