import type { ComponentChildren, VNode } from "preact";

interface Props {
  label: string;
  kind: string;
  box: [left: number, top: number, width: number, height: number];
  children: ComponentChildren;
}

/** A picture, which the styles scale to suit its stage. */
export function Canvas({ label, kind, box, children }: Props): VNode {
  const style = { "--width": `${box[2]}px`, "--height": `${box[3]}px` };
  return (
    <svg class={`canvas ${kind}`} viewBox={box.join(" ")} style={style} role="img" aria-label={label}>
      {children}
    </svg>
  );
}
