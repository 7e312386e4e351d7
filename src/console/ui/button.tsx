import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

export interface ButtonProps extends ComponentProps<"button"> {
  variant?: "primary" | "danger" | "quiet";
  icon?: LucideIcon;
  /** It keeps the focus meanwhile, which a disabled button would lose. */
  isBusy?: boolean;
}

export function Button({ variant, icon: Icon, isBusy, className, children, ...rest }: ButtonProps): ReactNode {
  const classes = ["button", variant, className].filter(Boolean).join(" ");
  return (
    <button type="button" className={classes} aria-disabled={isBusy || undefined} {...rest}>
      {isBusy ? <LoaderCircle className="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { label: string; icon: LucideIcon }): ReactNode {
  return <Button variant="quiet" className="icon-only" aria-label={label} title={label} {...rest} />;
}
