import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

interface Props {
  label: string;
  /** What each key does while the stage has the focus. */
  keys: Record<string, () => void>;
  children: ComponentChildren;
}

const MARGIN = 24;

/** Holds a picture, and scrolls to keep in sight what is marked `chosen` in it, or else its `anchor`. */
export function Stage({ label, keys, children }: Props): VNode {
  const stage = useRef<HTMLElement>(null);
  const revealed = useRef<Element | null>(null);
  const [isFitted, setFitted] = useState(false);
  const [canFit, setCanFit] = useState(false);
  useLayoutEffect(() => {
    const element = stage.current;
    if (!element) return;
    const target = element.querySelector("[data-chosen]") ?? element.querySelector("[data-anchor]");
    if (target && target !== revealed.current) reveal(element, target);
    revealed.current = target;
    const overflows =
      element.scrollWidth > element.clientWidth || element.scrollHeight > element.clientHeight;
    setCanFit(element.querySelector(".canvas") !== null && (overflows || isFitted));
  });
  const onKeyDown = (event: KeyboardEvent) => {
    const action = event.altKey || event.ctrlKey || event.metaKey ? undefined : keys[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  };
  return (
    <div class={isFitted ? "frame fitted" : "frame"}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it and steps through it */}
      <section class="stage" ref={stage} tabIndex={0} aria-label={label} onKeyDown={onKeyDown}>
        {children}
      </section>
      {canFit && (
        <button type="button" class="fit quiet" onClick={() => setFitted(!isFitted)}>
          {isFitted ? "Enlarge" : "Show all"}
        </button>
      )}
    </div>
  );
}

/** Centres the target along any axis on which it is out of sight. `scrollIntoView` would move the page too. */
function reveal(stage: HTMLElement, target: Element): void {
  const [outer, inner] = [stage.getBoundingClientRect(), target.getBoundingClientRect()];
  const shift = (start: number, size: number, room: number) =>
    start < 0 || start + size > room - MARGIN ? start - Math.max(0, (room - size) / 2) : 0;
  stage.scrollBy(
    shift(inner.left - outer.left, inner.width, stage.clientWidth),
    shift(inner.top - outer.top, inner.height, stage.clientHeight),
  );
}
