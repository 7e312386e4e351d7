import { useSelector } from "@xstate/store-react";
import { CircleCheck, Compass, WifiOff } from "lucide-react";
import { type ReactNode, Suspense, useEffect, useRef } from "react";
import { api } from "../state/api.ts";
import { hrefOf, navigate, useRoute } from "../state/route.ts";
import { type Me, session } from "../state/session.ts";
import { toasts } from "../state/toasts.ts";
import { useQuery } from "../state/use-query.ts";
import { Empty, Failure, Loading } from "../ui/states.tsx";
import { Boundary } from "./boundary.tsx";
import { Navigation } from "./navigation.tsx";
import { homeOf, SECTIONS } from "./pages.ts";
import { SignedOut } from "./signed-out.tsx";
import "./shell.css";

const PROBE_MS = 2000;

export function App(): ReactNode {
  const { me, isOnline } = useSelector(session, ({ context }) => context);
  // While the server is away, this is also how its return is noticed.
  const asked = useQuery("me", async () => session.trigger.signedIn({ me: await api.me() }), {
    everyMs: isOnline ? undefined : PROBE_MS,
  });
  if (me === null) return <SignedOut />;
  if (me) return <Shell key={`${me.tenant}/${me.user}`} me={me} isOnline={isOnline} />;
  return <main>{asked.error ? <Failure error={asked.error} onRetry={asked.reload} /> : <Loading />}</main>;
}

function Shell({ me, isOnline }: { me: Me; isOnline: boolean }): ReactNode {
  const [place] = useRoute().path;
  const section = SECTIONS.find(({ path }) => path === place);
  const shown = useSelector(toasts, ({ context }) => context.shown);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    if (!place) navigate(hrefOf([homeOf(me)]), { replace: true });
  }, [place, me]);

  return (
    <div className="shell">
      <button type="button" className="button skip" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <Navigation me={me} current={place} />
      <main ref={main} tabIndex={-1}>
        <Boundary key={place}>
          <Suspense fallback={<Loading />}>
            {section && <section.Page />}
            {place && !section && (
              <Empty icon={Compass} title="There is no such page">
                Check the address, or <a href={hrefOf([])}>go to the first page</a>.
              </Empty>
            )}
          </Suspense>
        </Boundary>
      </main>
      <div className="toasts" role="status">
        {!isOnline && (
          <p className="toast" data-tone="warning">
            <WifiOff /> The server is not answering. Reconnecting…
          </p>
        )}
        {shown.map(({ id, text }) => (
          <p key={id} className="toast" data-tone="success">
            <CircleCheck /> <span className="truncate">{text}</span>
          </p>
        ))}
      </div>
    </div>
  );
}
