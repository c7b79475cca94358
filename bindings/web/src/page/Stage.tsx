import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

interface Props {
  label: string;
  /** What each key does while the stage has the focus. */
  keys: Record<string, () => void>;
  /** Whether a large picture is first shown whole, however small that makes it. */
  startsFitted?: boolean;
  children: ComponentChildren;
}

const MARGIN = 24;
/** Unless it is fitted, a picture shrinks for as long as its text is easy to read, and then it scrolls. */
const LEAST_SCALE = 0.8;

/** Holds a picture, and scrolls to keep in sight what is marked `chosen` in it, or else its `anchor`. */
export function Stage({ label, keys, startsFitted = false, children }: Props): VNode {
  const stage = useRef<HTMLElement>(null);
  const revealed = useRef<Element | null>(null);
  const [isFitted, setFitted] = useState(startsFitted);
  const [isLarge, setLarge] = useState(false);
  useLayoutEffect(() => {
    const element = stage.current;
    if (!element) return;
    const target = element.querySelector("[data-chosen]") ?? element.querySelector("[data-anchor]");
    if (target && target !== revealed.current) reveal(element, target);
    revealed.current = target;
    // An observer also reports the size that it begins with.
    const observer = new ResizeObserver(() => setLarge(fittingScale(element) < LEAST_SCALE));
    observer.observe(element);
    return () => observer.disconnect();
  });
  const onKeyDown = (event: KeyboardEvent) => {
    const action = event.altKey || event.ctrlKey || event.metaKey ? undefined : keys[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  };
  return (
    <div class="frame" style={{ "--least-scale": isFitted ? 0 : LEAST_SCALE }}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it and steps through it */}
      <section class="stage" ref={stage} tabIndex={0} aria-label={label} onKeyDown={onKeyDown}>
        {children}
      </section>
      {isLarge && (
        <button type="button" class="fit quiet" onClick={() => setFitted(!isFitted)}>
          {isFitted ? "Enlarge" : "Show all"}
        </button>
      )}
    </div>
  );
}

function fittingScale(stage: HTMLElement): number {
  const box = stage.querySelector<SVGSVGElement>(".canvas")?.viewBox.baseVal;
  return box ? Math.min(stage.offsetWidth / box.width, stage.offsetHeight / box.height) : 1;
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
