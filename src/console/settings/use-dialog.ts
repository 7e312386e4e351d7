import { type ReactNode, useState } from "react";

interface DialogSlot {
  /** To render. */
  dialog: ReactNode;
  open(dialog: ReactNode): void;
  close(): void;
}

/** A view's one dialog. `onClosed` reads again whatever it may have changed. */
export function useDialog(onClosed: () => void): DialogSlot {
  const [dialog, open] = useState<ReactNode>();
  const close = (): void => {
    open(undefined);
    onClosed();
  };
  return { dialog, open, close };
}
