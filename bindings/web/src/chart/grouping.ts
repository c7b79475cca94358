// The items of a run, gathered under the calls that they work on.

import type { Item } from "../engine/protocol";
import type { TimedCall } from "../state/result";

export interface Table {
  title: string;
  /** How many items came before it was opened. */
  after: number;
  items: Item[];
  /** The later calls that took its answers, and needed no table of their own. */
  served: TimedCall[];
}

/** In the order of their opening. Items that no call set going, as under `bottom-up`, go by their predicate. */
export function tablesOf(items: Item[], calls: TimedCall[]): Table[] {
  const tables = new Map<number | string, Table>();
  for (const call of calls) {
    const server = call.servedBy === null ? undefined : tables.get(call.servedBy);
    server?.served.push(call);
    tables.set(call.number, server ?? { title: call.goal, after: call.after, items: [], served: [] });
  }
  for (const item of items) {
    const key = tables.has(item.call) && !item.rule?.isQuery ? item.call : item.predicate;
    const table = tables.get(key) ?? {
      title: item.predicate,
      after: item.number - 0.5,
      items: [],
      served: [],
    };
    table.items.push(item);
    tables.set(key, table);
  }
  return [...new Set(tables.values())].sort((first, second) => first.after - second.after);
}
