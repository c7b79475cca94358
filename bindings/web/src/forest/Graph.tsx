import type { VNode } from "preact";
import type { Drawing } from "../engine/protocol";
import { Canvas } from "../page/Canvas";

interface Props {
  label: string;
  drawing: Drawing;
  /** If any vertices are lit, the others fade. */
  lit?: Set<number> | undefined;
}

/** A forest or a tree, where the engine has laid it out. */
export function Graph({ label, drawing: { width, height, vertices }, lit }: Props): VNode {
  const shade = (...places: number[]) =>
    lit?.size ? (places.every((place) => lit.has(place)) ? "lit" : "faded") : "";
  return (
    <Canvas label={label} kind="graph" box={[0, 0, width, height]}>
      {vertices.flatMap(({ edges, role }, from) =>
        edges.map(({ to, path, isBack }) => (
          <path class={`edge from-${role} ${isBack ? "back" : ""} ${shade(from, to)}`} d={path} />
        )),
      )}
      {vertices.map(({ role, caption, frame: [x, y, width, height] }, place) => {
        const [, text = caption, span] = (role !== "word" && caption.match(/^(.*)( \d+–\d+)$/)) || [];
        return (
          <g class={`vertex ${role} ${shade(place)}`} data-anchor={place === 0 ? "" : undefined}>
            <rect
              x={x}
              y={y}
              width={width}
              height={height}
              rx={role === "ambiguous" || role === "rule" ? 12 : 6}
            />
            <text x={x + width / 2} y={y + height / 2}>
              {text}
              <tspan class="span">{span}</tspan>
            </text>
          </g>
        );
      })}
    </Canvas>
  );
}
