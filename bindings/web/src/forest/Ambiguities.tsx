import type { VNode } from "preact";
import type { Forest } from "../engine/protocol";

/** Stands in for a forest that is too large to draw. */
export function Ambiguities({ forest: { ambiguities }, words }: { forest: Forest; words: string[] }): VNode {
  return (
    <div class="prose">
      <p>
        This forest is too large to draw, but Trees shows its parses one by one.
        {ambiguities.length > 0 && " These are the first of its smallest ambiguous phrases:"}
      </p>
      {ambiguities.map(({ category, span, readings }) => (
        <>
          <h3>
            <code>{category ?? "The sentence"}</code> over “{words.slice(...span).join(" ")}”{" "}
            <span class="aside">{span.join("–")}</span>
          </h3>
          <ul>
            {readings.map((reading) => (
              <li>
                <code>{reading}</code>
              </li>
            ))}
          </ul>
        </>
      ))}
    </div>
  );
}
