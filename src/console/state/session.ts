import { createStore, useSelector } from "@xstate/store-react";

export interface Me {
  user: string;
  tenant: string;
  roles: string[];
}

interface Session {
  /** Undefined until the server has said, and null when nobody is signed in. */
  me: Me | null | undefined;
  isOnline: boolean;
  /** Counts the times that the server has come back, so that pages know to read again. */
  reconnections: number;
}

export const session = createStore({
  context: { me: undefined, isOnline: true, reconnections: 0 } as Session,
  on: {
    signedIn: (context, { me }: { me: Me }) => ({ ...context, me }),
    signedOut: (context) => ({ ...context, me: null }),
    reached: (context, { isOnline }: { isOnline: boolean }) =>
      isOnline === context.isOnline
        ? context
        : { ...context, isOnline, reconnections: context.reconnections + Number(isOnline) },
  },
});

const NOBODY: Me = { user: "", tenant: "", roles: [] };

export function useMe(): Me {
  return useSelector(session, ({ context }) => context.me ?? NOBODY);
}

/** For choosing what to show. The engine decides what is allowed. An admin holds every built-in role. */
export function holds(me: Me, ...roles: ("admin" | "designer" | "operator" | "requester" | "auditor")[]): boolean {
  return ["admin", ...roles].some((role) => me.roles.includes(role));
}
