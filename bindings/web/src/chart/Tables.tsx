import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Item } from "../engine/protocol";
import type { TimedCall } from "../state/result";
import type { Focus } from "./focus";
import { type Table, tablesOf } from "./grouping";
import { ItemRow } from "./ItemRows";

/** So many of the calls that a table has served are named. */
const MOST_SERVED = 3;
/** A box is as wide as the longest item, up to this. */
const MOST_COLUMNS = 60;

interface Props {
  items: Item[];
  calls: TimedCall[];
  focus: Focus;
  showsAtoms: boolean;
}

export function Tables({ items, calls, focus, showsAtoms }: Props): VNode {
  const length = ({ rule, top, below }: Item) =>
    rule && !showsAtoms ? rule.before.length + rule.after.length : top.length + below.length;
  const tables = useMemo(() => tablesOf(items, calls), [items, calls]);
  return (
    <div class="tables" style={{ "--columns": Math.min(MOST_COLUMNS, Math.max(...items.map(length))) }}>
      {tables
        .filter(({ after }) => after <= focus.shown)
        .map((table) => (
          <div class="table">
            <h3>{table.title}</h3>
            {table.items
              .filter(({ number }) => number <= focus.shown)
              .map((item) => (
                <ItemRow key={item.number} item={item} focus={focus} showsAtoms={showsAtoms} />
              ))}
            <Remark table={table} shown={focus.shown} />
          </div>
        ))}
    </div>
  );
}

function Remark({ table, shown }: { table: Table; shown: number }): VNode | null {
  const served = table.served.filter(({ after }) => after <= shown);
  if (served.length === 0) return table.items.length === 0 ? <p>No items.</p> : null;
  const goals = [...new Set(served.map(({ goal }) => goal))];
  return (
    <p>
      Reused {served.length === 1 ? "once" : `${served.length} times`}, for{" "}
      <code>{goals.slice(0, MOST_SERVED).join(", ")}</code>
      {goals.length > MOST_SERVED && " and others"}
    </p>
  );
}
