import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { Page } from "../../../schemas/page.ts";
import type { Queried } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { Group, List } from "./parts.tsx";

interface PagedGroupProps<Item> {
  title: string;
  description: string;
  empty: string;
  page: Queried<Page<Item>>;
  /** False for those who may only read. */
  add: false | { label: string; onClick(): void };
  dialog: ReactNode;
  children(item: Item): ReactNode;
}

/** A view that is one list, a page at a time, with a button that adds to it. */
export function PagedGroup<Item>({ empty, page, add, dialog, children, ...group }: PagedGroupProps<Item>): ReactNode {
  const action = add && (
    <Button variant="primary" icon={Plus} onClick={add.onClick}>
      {add.label}
    </Button>
  );
  return (
    <Group {...group} action={action}>
      <Loaded query={page}>
        {({ items, next }) => (
          <>
            <List empty={empty}>{items.map(children)}</List>
            <Pager next={next} />
          </>
        )}
      </Loaded>
      {dialog}
    </Group>
  );
}
