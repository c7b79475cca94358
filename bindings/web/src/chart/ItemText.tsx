import type { VNode } from "preact";
import type { Item, Rule } from "../engine/protocol";

export function DottedRule({ rule: { before, after, span } }: { rule: Rule }): VNode {
  return (
    <code class="dotted">
      {before} <span class="dot">•</span>
      {after && <span class="rest"> {after}</span>}
      {span && <span class="span">{` [${span[0]},${span[1]}]`}</span>}
    </code>
  );
}

export function Atoms({ item: { top, below } }: { item: Item }): VNode {
  return <code class="atoms">{`<${top}, ${below}>`}</code>;
}
