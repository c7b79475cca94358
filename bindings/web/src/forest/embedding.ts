// Finds a tree among the vertices of its forest, so that it can be lit up there.

import type { Drawing, Vertex } from "../engine/protocol";

/** The vertices of the forest that the tree takes. It is empty if the tree cannot be told apart there. */
export function embed(tree: Drawing, forest: Drawing): Set<number> {
  // A tree may know more of a category's features than the forest shows.
  const name = ({ caption }: Vertex) => caption.split(/[[(/ ]/, 1)[0];
  const alike = [
    (a: Vertex, b: Vertex) => a.caption === b.caption,
    (a: Vertex, b: Vertex) => name(a) === name(b),
  ];
  for (const isAlike of alike) {
    const found = search(tree, forest, isAlike);
    if (found) return new Set(found);
  }
  return new Set();
}

function search(tree: Drawing, forest: Drawing, isAlike: (a: Vertex, b: Vertex) => boolean): number[] | null {
  const known = new Map<string, number[] | null>();

  function take(inTree: number, inForest: number): number[] | null {
    const key = `${inTree} ${inForest}`;
    if (!known.has(key)) known.set(key, attempt(inTree, inForest));
    return known.get(key) ?? null;
  }

  function attempt(inTree: number, inForest: number): number[] | null {
    const [node, vertex] = [tree.vertices[inTree], forest.vertices[inForest]];
    if (!node || !vertex) return null;
    // The root of a forest may only stand for the choice among several start symbols.
    const isChoice = vertex.role === "rule" || (inForest === 0 && vertex.span === null);
    if (!isChoice && (String(node.span) !== String(vertex.span) || !isAlike(node, vertex))) return null;
    if (vertex.role === "ambiguous") {
      const reading = vertex.edges.map(({ to }) => take(inTree, to)).find((taken) => taken !== null);
      return reading ? [inForest, ...reading] : null;
    }
    const wanted = vertex.span === null && isChoice ? [inTree] : node.edges.map(({ to }) => to);
    if (wanted.length !== vertex.edges.length) return null;
    const parts = vertex.edges.map(({ to }, place) => take(wanted[place] ?? 0, to));
    return parts.every((part) => part !== null) ? [inForest, ...parts.flat()] : null;
  }

  return take(0, 0);
}
