import { Component, type ReactNode } from "react";
import { Failure } from "../ui/states.tsx";

/** Keeps the navigation when a page breaks, or when its code is gone because the server has been upgraded. */
export class Boundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Failure error={error} onRetry={() => location.reload()} /> : this.props.children;
  }
}
