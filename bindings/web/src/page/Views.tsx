import type { VNode } from "preact";
import { TraceView } from "../chart/TraceView";
import { ParseView } from "../forest/ParseView";
import type { Playground } from "../state/playground";
import type { Result } from "../state/result";
import type { Run } from "../state/run";
import { Menu } from "./Menu";
import { Tabs } from "./Tabs";

const NOTATIONS = [
  {
    name: "rules",
    label: "dotted rules",
    summary: "Your own rules, each with a dot after what it has found",
  },
  { name: "atoms", label: "Lang's atoms", summary: "The top two atoms of the automaton's stack" },
];

/** The items of a longer sentence are shown as tables. */
const MOST_WORDS = 300;

interface Props {
  id: string;
  playground: Playground;
  run: Run;
  result: Result | null;
}

/** The pictures of a run, one at a time. */
export function Views({ id, playground, run, result }: Props): VNode {
  const { view: wanted, notation } = playground.sheet.value;
  const hasArcs = result?.question.notation === "rules" && (result.words?.length ?? 0) <= MOST_WORDS;
  const words = hasArcs ? result.words : null;
  const hasTables = !result?.question.search.endsWith("-first");
  const tabs = [
    { name: "chart", label: words ? "Chart" : hasTables ? "Tables" : "Calls" },
    { name: "items", label: "Items" },
    ...(result?.isSentence
      ? [
          { name: "forest", label: "Forest" },
          { name: "trees", label: "Trees" },
        ]
      : []),
  ];
  const view = tabs.some(({ name }) => name === wanted) ? wanted : "chart";
  const isOfParses = view === "forest" || view === "trees";
  return (
    <div class="card views">
      <div class="bar">
        <Tabs panel={id} tabs={tabs} value={view} onChange={(view) => playground.edit({ view })} />
        {!isOfParses && (
          <Menu
            label="Notation"
            isLabelHidden
            choices={NOTATIONS}
            value={notation}
            onChange={(notation) => playground.configure({ notation })}
          />
        )}
      </div>
      <div class="view" id={id} role="tabpanel" aria-labelledby={`${id}-${view}`}>
        {result &&
          (isOfParses ? (
            <ParseView run={run} result={result} showsForest={view === "forest"} />
          ) : (
            <TraceView player={run.player} result={result} words={words} isList={view === "items"} />
          ))}
      </div>
    </div>
  );
}
