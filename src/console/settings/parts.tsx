import type { ReactNode } from "react";
import { FormDialog } from "../ui/dialog.tsx";

/** A titled part of a view, with what can be done to the whole of it. */
export function Group({
  title,
  description,
  action,
  children,
}: {
  title: string;
  description: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <section className="stack" aria-label={title}>
      <div className="row">
        <div className="settings-text">
          <h2>{title}</h2>
          <p className="muted small">{description}</p>
        </div>
        {action}
      </div>
      {children}
    </section>
  );
}

export function List({ empty, children }: { empty: string; children: ReactNode[] }): ReactNode {
  if (children.length === 0) return <p className="card card-body muted">{empty}</p>;
  return <ul className="card settings-list">{children}</ul>;
}

interface EntryProps {
  name: string;
  badges?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Entry({ name, badges, actions, children }: EntryProps): ReactNode {
  return (
    <li className="row" aria-label={name}>
      <div className="settings-text">
        <div className="row">
          <strong>{name}</strong> {badges}
        </div>
        <div className="muted small">{children}</div>
      </div>
      {actions && <div className="row">{actions}</div>}
    </li>
  );
}

interface ConfirmProps {
  verb: string;
  what: string;
  onConfirm(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

/** Asks before something that cannot be undone. */
export function Confirm({ verb, what, onConfirm, onClose, children }: ConfirmProps): ReactNode {
  return (
    <FormDialog title={`${verb} ${what}?`} submitLabel={verb} isDangerous onSubmit={onConfirm} onClose={onClose}>
      <p>{children}</p>
    </FormDialog>
  );
}

/** Those that are there, on one line. */
export function joined(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(" · ");
}
