import type { ComponentChildren, VNode } from "preact";
import type { Forest } from "../engine/protocol";
import { IconButton } from "../page/Icon";
import type { Result } from "../state/result";
import type { Run } from "../state/run";

interface Props {
  run: Run;
  result: Result;
  forest: Forest;
  children: ComponentChildren;
}

export function Pager({ run, result: { trees, hasMoreTrees }, forest: { count }, children }: Props): VNode {
  const place = run.tree.value;
  const logWeight = trees[place]?.logWeight ?? null;
  const isLast = place + 1 >= trees.length && !hasMoreTrees;
  return (
    <div class="bar controls pager">
      <div class="steps">
        <IconButton
          icon="previous"
          label="Previous tree"
          isIdle={place === 0}
          onClick={() => run.turnTo(place - 1)}
        />
        <span class="page" aria-live="polite">
          Tree {place + 1} of {count === "inf" ? "infinitely many" : BigInt(count).toLocaleString("en")}
        </span>
        <IconButton icon="next" label="Next tree" isIdle={isLast} onClick={() => run.turnTo(place + 1)} />
      </div>
      {logWeight !== null && <span class="weight">weight {weightText(logWeight)}</span>}
      {children}
    </div>
  );
}

/** The weight itself may be too small or too large for a number. */
function weightText(log: number): string {
  const weight = Math.exp(log);
  return weight > 0 && weight < Infinity ? String(Number(weight.toPrecision(3))) : `exp(${log.toFixed(2)})`;
}
