import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Item } from "../engine/protocol";
import { Canvas } from "../page/Canvas";
import { type Focus, lightOf } from "./focus";
import { type Arc, countText, layOut, NODE_RADIUS } from "./layout";

const LABEL_HEIGHT = 18;

interface Props {
  items: Item[];
  words: string[];
  focus: Focus;
}

/** The chart of a sentence. */
export function Arcs({ items, words, focus }: Props): VNode {
  const { arcs, xs, box } = useMemo(() => layOut(items, words), [items, words]);
  const shown = arcs
    .map((arc) => ({ arc, numbers: arc.items.filter((number) => number <= focus.shown) }))
    .filter(({ numbers }) => numbers.length > 0)
    .map(({ arc, numbers }) => ({ arc, numbers, light: lightOf(focus, numbers) }));
  const [from, to] = focus.chosen?.rule?.span ?? [0, 0];
  return (
    <Canvas label={`The chart of: ${words.join(" ")}`} kind="arcs" box={box}>
      {xs.map((x) => (
        <path class="guide" d={`M${x},0 V${box[1] + box[3] - LABEL_HEIGHT / 2}`} />
      ))}
      {/* Arcs share their legs, so those that are lit go on top. */}
      {shown
        .toSorted((a, b) => Number(a.light !== "") - Number(b.light !== "") || b.light.localeCompare(a.light))
        .map(({ arc, light }) => arc.path && <path class={`arc ${stateOf(arc)} ${light}`} d={arc.path} />)}
      {words.map((word, place) => (
        <text
          class={from <= place && place < to ? "word covered" : "word"}
          x={((xs[place] ?? 0) + (xs[place + 1] ?? 0)) / 2}
        >
          {word.trim() === "" ? "␣" : word}
        </text>
      ))}
      {xs.map((x, position) => (
        <g class="position" data-anchor={position === 0 ? "" : undefined}>
          <circle cx={x} r={NODE_RADIUS} />
          <text x={x}>{position}</text>
        </g>
      ))}
      {shown.map(({ arc, numbers, light }) => (
        <Label key={arc.items[0]} arc={arc} numbers={numbers} light={light} focus={focus} />
      ))}
    </Canvas>
  );
}

function stateOf({ isFinished, path }: Arc): string {
  return isFinished ? "finished" : path ? "waiting" : "predicted";
}

interface LabelProps {
  arc: Arc;
  /** Those of its items that are shown. */
  numbers: number[];
  light: string;
  focus: Focus;
}

function Label({ arc, numbers, light, focus }: LabelProps): VNode {
  const { x, y, width, before, after } = arc;
  // Choosing it again goes on to the next of its items.
  const next = numbers[(numbers.indexOf(focus.chosen?.number ?? 0) + 1) % numbers.length] ?? 0;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the stage's keys go through the items
    <g
      class={`label ${stateOf(arc)} ${light}`}
      data-chosen={light === "chosen" ? "" : undefined}
      onClick={() => focus.choose(next)}
    >
      <title>{arc.whole}</title>
      <rect x={x - width / 2} y={y - LABEL_HEIGHT / 2} width={width} height={LABEL_HEIGHT} rx={5} />
      <text x={x} y={y}>
        {before} <tspan class="dot">•</tspan>
        {after && ` ${after}`}
        <tspan class="count">{countText(numbers.length)}</tspan>
      </text>
    </g>
  );
}
