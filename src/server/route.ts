import type { z } from "zod";
import type { Api, OnceOptions, WatchOptions } from "../../schemas/api.ts";
import type { TraceEvent } from "../../schemas/run.ts";

type ParamNames<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamNames<Rest>
  : never;

/** A request, decoded. The body has the type that it ought to have; the engine checks that it does. */
export interface RouteInput<Path extends string, Query, Body> {
  params: Record<ParamNames<Path>, string>;
  query: Query;
  body: Body;
  options: OnceOptions;
}

/** One method of `Api` over HTTP. The app serves it, and the OpenAPI document describes it, from this alone. */
export interface Route<Path extends string = string, Query = unknown, Body = unknown, Result = unknown> {
  /** The method's name in `Api`, such as `runs.start`. */
  operation: string;
  summary: string;
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: Path;
  query?: z.ZodType<Query> & Pick<z.ZodObject, "shape">;
  body?: z.ZodType<Body>;
  /** Whether it takes `?wait=`. */
  waits?: boolean;
  /** Whether it takes an `Idempotency-Key`. */
  once?: boolean;
  /** Whether the answer clears the session cookie. */
  signsOut?: boolean;
  /** Left out, the answer is 204. */
  result?: z.ZodType<Result>;
  /** Whether the answer is 201. */
  creates?: boolean;
  /** Whether this call created nothing after all, which makes the answer 200. */
  unchanged?(result: Result): boolean;
  call(api: Api, input: RouteInput<Path, Query, Body>): Promise<Result>;
  /** Serves `Accept: text/event-stream`. */
  watch?(api: Api, params: Record<ParamNames<Path>, string>, options: WatchOptions): Promise<AsyncIterable<TraceEvent>>;
}

/** Checks a route's parts against each other. */
export function route<Path extends string, Query, Body, Result>(definition: Route<Path, Query, Body, Result>): Route {
  return definition;
}

/** Whether an empty body will do, because nothing in it is required. */
export function acceptsEmptyBody(body: z.ZodType): boolean {
  return body.safeParse({}).success;
}
