// Where the items of a parse go. The words lie along y = 0. A finished item is an arc over its words, and one that
// waits an arc under them. Those that cover no word are listed below their position.
//
// All the items are placed at once, so that nothing moves as they appear.

import type { Item, Rule } from "../engine/protocol";

/** The width of a character of a label, and of a word. */
const LABEL_COLUMN = 7.25;
const WORD_COLUMN = 9.1;
const LONGEST_LABEL = 34;
const LANE = 24;
const LINE = 19;
const MARGIN = 24;
export const NODE_RADIUS = 11;

/** Items that read the same and cover the same words share an arc. */
export interface Arc {
  items: number[];
  from: number;
  to: number;
  isFinished: boolean;
  /** Its label, which may be cut short, and the whole of that. */
  before: string;
  after: string;
  whole: string;
  /** The middle of its label, and the label's width. */
  x: number;
  y: number;
  width: number;
  /** Empty if it covers no word. */
  path: string;
}

export interface ChartLayout {
  arcs: Arc[];
  /** Where each position is. */
  xs: number[];
  box: [left: number, top: number, width: number, height: number];
}

export function layOut(items: Item[], words: string[]): ChartLayout {
  const arcs = arcsOf(items, words.length);
  const spanning = arcs.filter(({ from, to }) => from < to).sort((a, b) => a.to - a.from - (b.to - b.from));
  const xs = positions(arcs, words);
  const [over, under] = [spanning.filter((arc) => arc.isFinished), spanning.filter((arc) => !arc.isFinished)];
  const top = stack(over, xs, -1);
  const depth = stack(under, xs, 1);

  const lines = new Map<number, number>();
  for (const arc of arcs.filter(({ from, to }) => from === to)) {
    lines.set(arc.from, (lines.get(arc.from) ?? 0) + 1);
    arc.x = (xs[arc.from] ?? 0) + 4 + arc.width / 2;
    arc.y = depth + 10 + LINE * (lines.get(arc.from) ?? 0);
  }
  const right = Math.max(xs.at(-1) ?? 0, ...arcs.map(({ x, width }) => x + width / 2));
  const bottom = Math.max(depth, ...arcs.map(({ y }) => y));
  return { arcs, xs, box: [-MARGIN, top - MARGIN, right + 2 * MARGIN, bottom - top + 2 * MARGIN] };
}

function arcsOf(items: Item[], length: number): Arc[] {
  const arcs = new Map<string, Arc>();
  for (const { number, rule } of items) {
    if (!rule?.span || rule.span[1] > length) continue;
    const key = `${rule.span} ${rule.before} • ${rule.after}`;
    const arc = arcs.get(key) ?? unplaced(rule, ...rule.span);
    arc.items.push(number);
    // Room for the count of its items.
    arc.width =
      (columns(`${arc.before} • ${arc.after}`.trim() + countText(arc.items.length)) + 1) * LABEL_COLUMN;
    arcs.set(key, arc);
  }
  return [...arcs.values()];
}

export function countText(count: number): string {
  return count > 1 ? ` ×${count}` : "";
}

function unplaced(rule: Rule, from: number, to: number): Arc {
  const found = rule.before.replace(/ --?>(?= |$)/, " →");
  const before = shortened(found, Math.max(LONGEST_LABEL / 2, LONGEST_LABEL - rule.after.length));
  const after = shortened(rule.after, LONGEST_LABEL - before.length);
  return {
    items: [],
    from,
    to,
    isFinished: rule.after === "",
    before,
    after,
    whole: `${found} • ${rule.after}`,
    x: 0,
    y: 0,
    width: 0,
    path: "",
  };
}

function shortened(text: string, most: number): string {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** The characters of East Asia and beyond take two columns. */
function columns(text: string): number {
  return [...text].reduce((sum, letter) => sum + (letter >= "\u2e80" ? 2 : 1), 0);
}

/** Each word gets the room that it needs, and its share of what the labels over and under it need. */
function positions(arcs: Arc[], words: string[]): number[] {
  const widths = words.map((word) => columns(word) * WORD_COLUMN + 4 * NODE_RADIUS);
  for (const { from, to, width } of arcs.toSorted((a, b) => a.to - a.from - (b.to - b.from))) {
    const covered = widths.slice(from, Math.max(to, from + 1));
    const lack = width + (from < to ? 20 : 8) - covered.reduce((sum, each) => sum + each, 0);
    if (lack > 0) widths.splice(from, covered.length, ...covered.map((each) => each + lack / covered.length));
  }
  let x = 0;
  return [0, ...widths].map((width) => {
    x += width;
    return x;
  });
}

/** Gives each arc, the shortest first, the nearest free lane beyond those inside it. Returns the farthest y. */
function stack(arcs: Arc[], xs: number[], side: 1 | -1): number {
  const placed: { from: number; to: number; lane: number }[] = [];
  let farthest = NODE_RADIUS;
  for (const arc of arcs) {
    const { from, to } = arc;
    const met = placed.filter((other) => other.from < to && from < other.to);
    const taken = new Set(met.map(({ lane }) => lane));
    let lane =
      1 + Math.max(0, ...met.filter((other) => from <= other.from && other.to <= to).map((it) => it.lane));
    while (taken.has(lane)) lane += 1;
    placed.push({ from, to, lane });

    const [left, right, height] = [xs[from] ?? 0, xs[to] ?? 0, 8 + lane * LANE];
    const bend = Math.min(height - NODE_RADIUS, (right - left - arc.width) / 2, 28);
    const [foot, knee, y] = [NODE_RADIUS, Math.max(NODE_RADIUS, height - 28), height].map((at) => at * side);
    arc.path = `M${left},${foot} V${knee} Q${left},${y} ${left + bend},${y} H${right - bend} Q${right},${y} ${right},${knee} V${foot}`;
    arc.x = (left + right) / 2;
    arc.y = height * side;
    farthest = Math.max(farthest, height);
  }
  return farthest * side;
}
