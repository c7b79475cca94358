import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Forest, Tree } from "../engine/protocol";
import { Stage } from "../page/Stage";
import type { Result } from "../state/result";
import type { Run } from "../state/run";
import { Ambiguities } from "./Ambiguities";
import { embed } from "./embedding";
import { Graph } from "./Graph";
import { Pager } from "./Pager";

interface Props {
  run: Run;
  result: Result;
  showsForest: boolean;
}

/** The parses of a sentence: one tree at a time, by itself or lit up in the forest. */
export function ParseView({ run, result, showsForest }: Props): VNode {
  const { forest, ending } = result;
  if (!forest)
    return <p class="empty">{ending ? "The parse did not end, so it has no forest." : "Parsing…"}</p>;
  if (forest.count === "0")
    return <p class="empty">There is no parse. The chart shows how far the search got.</p>;

  const place = run.tree.value;
  const tree = result.trees[place];
  const keys = { ArrowLeft: () => run.turnTo(place - 1), ArrowRight: () => run.turnTo(place + 1) };
  return (
    <>
      <Stage
        key={showsForest}
        label="The parses. Left and right arrows turn to another tree."
        keys={keys}
        startsFitted
      >
        {showsForest ? (
          <ForestPicture forest={forest} tree={tree} words={result.words ?? []} />
        ) : tree?.drawing ? (
          <Graph label={tree.text} drawing={tree.drawing} />
        ) : (
          <pre>{tree?.text}</pre>
        )}
      </Stage>
      {(!showsForest || forest.drawing) && (
        <Pager run={run} result={result} forest={forest}>
          {showsForest && forest.count !== "1" && (
            <p class="legend">
              <span class="ambiguous">ambiguous</span>
              <span class="reading">a reading, by its rule's line</span>
            </p>
          )}
        </Pager>
      )}
    </>
  );
}

interface PictureProps {
  forest: Forest;
  tree: Tree | undefined;
  words: string[];
}

function ForestPicture({ forest, tree, words }: PictureProps): VNode {
  const { drawing, count } = forest;
  const lit = useMemo(
    () => (drawing && tree?.drawing && count !== "1" ? embed(tree.drawing, drawing) : undefined),
    [drawing, tree, count],
  );
  return drawing ? (
    <Graph label="The forest" drawing={drawing} lit={lit} />
  ) : (
    <Ambiguities forest={forest} words={words} />
  );
}
