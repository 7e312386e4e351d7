import { useSelector } from "@xstate/store-react";
import { CircleUserRound, LogOut } from "lucide-react";
import { type ReactNode, useState } from "react";
import icon from "../icon.svg";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { type Me, session } from "../state/session.ts";
import { THEMES, type Theme, theme } from "../state/theme.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Facts } from "../ui/value.tsx";
import { humanize } from "../ui/wording.ts";
import { SECTIONS } from "./pages.ts";

export function Brand(): ReactNode {
  return (
    <span className="brand">
      <img src={icon} alt="" width={24} height={24} /> Countersign
    </span>
  );
}

export function Navigation({ me, current }: { me: Me; current: string | undefined }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <header className="navigation">
      <Brand />
      <nav aria-label="Sections">
        {SECTIONS.filter(({ isFor }) => isFor?.(me) ?? true).map(({ path, label, icon: Icon }) => (
          <a key={path} href={hrefOf([path])} aria-current={path === current ? "page" : undefined}>
            <Icon /> {label}
          </a>
        ))}
      </nav>
      <Button variant="quiet" icon={CircleUserRound} className="account" onClick={() => setOpen(true)}>
        <span className="visually-hidden">Account of</span> <span className="truncate">{me.user}</span>
      </Button>
      {isOpen && <Account me={me} onClose={() => setOpen(false)} />}
    </header>
  );
}

function Account({ me, onClose }: { me: Me; onClose(): void }): ReactNode {
  const choice = useSelector(theme, ({ context }) => context.choice);
  const action = useAction();
  const signOut = async (): Promise<void> => {
    await api.sessions.signOut();
    session.trigger.signedOut();
  };
  return (
    <Dialog title="Your account" onClose={onClose}>
      <Facts facts={{ User: me.user, Roles: me.roles.join(", ") || "None", Tenant: me.tenant }} />
      <Field label="Theme">
        {(control) => (
          <select
            {...control}
            value={choice}
            onChange={({ target }) => theme.trigger.chosen({ choice: target.value as Theme })}
          >
            {THEMES.map((name) => (
              <option key={name} value={name}>
                {humanize(name)}
              </option>
            ))}
          </select>
        )}
      </Field>
      <ErrorNotice error={action.error} />
      <div className="row dialog-actions">
        <Button icon={LogOut} isBusy={action.isBusy} onClick={() => action.run(signOut)}>
          Sign out
        </Button>
      </div>
    </Dialog>
  );
}
