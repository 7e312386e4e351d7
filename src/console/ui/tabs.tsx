import type { ReactNode } from "react";

export interface Tab {
  label: ReactNode;
  href: string;
  isCurrent: boolean;
}

/** Views of one page. They are links, since each has an address. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactNode {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={tab.isCurrent || undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  );
}
