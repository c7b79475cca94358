import type { VNode } from "preact";
import { offer } from "../engine/engine";
import type { Method } from "../engine/protocol";
import type { Playground } from "../state/playground";
import { Icon, IconButton } from "./Icon";
import { Menu } from "./Menu";

interface Props {
  playground: Playground;
  method: Method;
  place: number;
}

export function MethodBar({ playground, method, place }: Props): VNode {
  const change = (part: Partial<Method>) => playground.setMethod(place, { ...method, ...part });
  const contrast = { ...method, search: method.search === "tabled" ? "depth-first" : "tabled" };
  return (
    <div class="bar method">
      <Menu
        label="Strategy"
        choices={offer.value?.strategies ?? []}
        value={method.strategy}
        onChange={(strategy) => change({ strategy })}
      />
      <Menu
        label="Search"
        choices={offer.value?.searches ?? []}
        value={method.search}
        onChange={(search) => change({ search })}
      />
      {playground.runs.value.length > 1 ? (
        <IconButton icon="close" label="Close this run" onClick={() => playground.setMethod(place, null)} />
      ) : (
        <button
          type="button"
          class="quiet compare"
          aria-label="Compare"
          title="Run another strategy or search beside this one"
          onClick={() => playground.setMethod(1, contrast)}
        >
          <Icon name="columns" />
          <span>Compare</span>
        </button>
      )}
    </div>
  );
}
