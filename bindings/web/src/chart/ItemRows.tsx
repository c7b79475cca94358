import type { ComponentChildren, VNode } from "preact";
import type { Item } from "../engine/protocol";
import { type Focus, lightOf } from "./focus";
import { Atoms, DottedRule } from "./ItemText";

interface RowProps {
  item: Item;
  focus: Focus;
  showsAtoms: boolean;
  children?: ComponentChildren;
}

/** The stage's keys go through the items, so Tab need not stop at each. */
export function ItemRow({ item, focus, showsAtoms, children }: RowProps): VNode {
  const light = lightOf(focus, [item.number]);
  const state = item.repeats ? "repeat" : item.rule?.after === "" ? "finished" : item.rule ? "waiting" : "";
  return (
    <button
      type="button"
      class={`item ${state} ${light}`}
      tabIndex={-1}
      data-chosen={light === "chosen" ? "" : undefined}
      onClick={() => focus.choose(item.number)}
    >
      <span class="number">{item.number}</span>
      {item.rule && !showsAtoms ? <DottedRule rule={item.rule} /> : <Atoms item={item} />}
      {children}
    </button>
  );
}

interface ListProps {
  items: Item[];
  focus: Focus;
  showsAtoms: boolean;
}

/** The items in the order of their making, as `--trace` prints them. */
export function ItemList({ items, focus, showsAtoms }: ListProps): VNode {
  return (
    <div class="list">
      {items.slice(0, focus.shown).map((item) => (
        <ItemRow key={item.number} item={item} focus={focus} showsAtoms={showsAtoms}>
          <span class="origin">
            <b>{item.step}</b>
            {item.from.length > 0 && ` from ${item.from.join(", ")}`}
            {item.repeats && `; ${showsAtoms ? "subsumed by" : "repeats"} ${item.repeats}`}
          </span>
        </ItemRow>
      ))}
    </div>
  );
}
