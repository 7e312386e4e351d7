import { CircleAlert, CircleCheck, Info, TriangleAlert, X } from "lucide-react";
import type { ReactNode } from "react";
import { messageOf } from "../../../schemas/errors.ts";
import type { Tone } from "./badge.tsx";
import { IconButton } from "./button.tsx";

const ICONS = { neutral: Info, accent: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

interface NoticeProps {
  tone?: Tone;
  title?: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone = "neutral", title, action, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === "danger" || tone === "warning" ? "alert" : "status"}>
      <Icon />
      <div className="row grow">
        <div className="notice-text">
          {title && (
            <p>
              <strong>{title}</strong>
            </p>
          )}
          {children}
        </div>
        {action}
      </div>
    </div>
  );
}

/** Nothing, unless there is an error. */
export function ErrorNotice({ error, onDismiss }: { error: unknown; onDismiss?(): void }): ReactNode {
  const action = onDismiss && <IconButton icon={X} label="Dismiss" onClick={onDismiss} />;
  return error ? (
    <Notice tone="danger" action={action}>
      {messageOf(error)}
    </Notice>
  ) : null;
}
