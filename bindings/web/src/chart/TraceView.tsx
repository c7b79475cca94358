import type { VNode } from "preact";
import { Stage } from "../page/Stage";
import { counted } from "../page/wording";
import type { Player } from "../state/player";
import type { Result } from "../state/result";
import { Arcs } from "./Arcs";
import { Controls } from "./Controls";
import type { Focus } from "./focus";
import { Inspector } from "./Inspector";
import { ItemList } from "./ItemRows";
import { Tables } from "./Tables";

interface Props {
  player: Player;
  result: Result;
  /** With these the chart is arcs, and without them tables. */
  words: string[] | null;
  isList: boolean;
}

/** The items of a run, with the means to go through them. */
export function TraceView({ player, result, words, isList }: Props): VNode {
  const { items, calls } = result;
  if (items.length === 0) return <p class="empty">{result.ending ? "This run has made no items." : ""}</p>;

  const chosen = items[(player.chosen.value ?? 0) - 1];
  const focus: Focus = { shown: player.shown.value, chosen, choose: (item) => player.choose(item) };
  const showsAtoms = result.question.notation === "atoms";
  const keys = {
    ArrowLeft: () => player.step(-1),
    ArrowRight: () => player.step(1),
    Home: () => player.goTo(0),
    End: () => player.goTo(items.length),
    " ": () => player.toggle(),
  };
  return (
    <>
      {result.isTraceFull && (
        <p class="notice">
          The trace is too long to show. These are its first {counted(items.length, "item")}.
        </p>
      )}
      <Stage label="The items. Left and right arrows step, and Space plays." keys={keys}>
        {isList ? (
          <ItemList items={items} focus={focus} showsAtoms={showsAtoms} />
        ) : words ? (
          <Arcs items={items} words={words} focus={focus} />
        ) : (
          <Tables items={items} calls={calls} focus={focus} showsAtoms={showsAtoms} />
        )}
      </Stage>
      <Inspector focus={focus} picture={isList ? "list" : words ? "arcs" : "tables"} />
      <Controls player={player} />
    </>
  );
}
