import { X } from "lucide-react";
import { type ReactNode, type SyntheticEvent, useId, useLayoutEffect, useRef } from "react";
import { createPortal } from "react-dom";
import { useAction } from "../state/use-action.ts";
import { Button, IconButton } from "./button.tsx";
import { ErrorNotice } from "./notice.tsx";

interface DialogProps {
  title: string;
  isWide?: boolean;
  onClose(): void;
  children?: ReactNode;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Dialog({ title, isWide, onClose, children }: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>("input, textarea, select")?.focus();
    return () => dialog?.close();
  }, []);
  // In the body, because a modal dialog inside something hidden would leave the page blocked with nothing to close.
  return createPortal(
    <dialog ref={ref} className={isWide ? "dialog wide" : "dialog"} aria-labelledby={titleId} onCancel={onClose}>
      <div className="stack">
        <div className="row">
          <h2 id={titleId} className="grow">
            {title}
          </h2>
          <IconButton icon={X} label="Close" onClick={onClose} />
        </div>
        {children}
      </div>
    </dialog>,
    document.body,
  );
}

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  isDangerous?: boolean;
  /** Whether `onSubmit` closes it itself, if at all. */
  staysOpen?: boolean;
  /** The dialog closes if this resolves, and shows the error if it does not. */
  onSubmit(): Promise<unknown>;
}

export function FormDialog({
  submitLabel,
  isDangerous,
  staysOpen,
  onSubmit,
  children,
  ...dialog
}: FormDialogProps): ReactNode {
  const action = useAction();
  const submit = (event: SyntheticEvent): void => {
    event.preventDefault();
    event.stopPropagation();
    void action.run(() => onSubmit().then(staysOpen ? undefined : dialog.onClose));
  };
  return (
    <Dialog {...dialog}>
      <form className="stack" onSubmit={submit}>
        {children}
        <ErrorNotice error={action.error} />
        <div className="row dialog-actions">
          <Button onClick={dialog.onClose}>Back</Button>
          <Button type="submit" variant={isDangerous ? "danger" : "primary"} isBusy={action.isBusy}>
            {submitLabel}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
