import type { ReactNode } from "react";
import { SIGN_IN_PATH } from "../../../schemas/sign-in-protocol.ts";
import { SITE_URL } from "../state/api.ts";
import { useTitle } from "../ui/page.tsx";
import { Brand } from "./navigation.tsx";

export function SignedOut(): ReactNode {
  useTitle("Sign in");
  const hasProvider = document.documentElement.dataset.signIn === "provider";
  const provider = `${SITE_URL}${SIGN_IN_PATH.slice(1)}?${new URLSearchParams({ returnTo: `/${location.hash}` })}`;
  return (
    <main className="signed-out">
      <Brand />
      <div className="card stack">
        <h1>Sign in</h1>
        {hasProvider && (
          <a className="button primary" href={provider}>
            Sign in with your account
          </a>
        )}
        <p className="muted">
          {hasProvider ? "Or open" : "Open"} a sign-in link. Each works once, and an admin can make you a new one:
        </p>
        <pre>countersign login-link --user NAME</pre>
      </div>
    </main>
  );
}
