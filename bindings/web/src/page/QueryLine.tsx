import type { VNode } from "preact";
import type { Playground } from "../state/playground";
import { Icon } from "./Icon";
import { Menu } from "./Menu";

const READINGS = [
  { name: "auto", label: "goal or sentence", summary: "A sentence, unless it calls a predicate" },
  { name: "goal", label: "a goal" },
  { name: "sentence", label: "a sentence" },
];

export function QueryLine({ playground }: { playground: Playground }): VNode {
  const { program, language, query, reading, start } = playground.sheet.value;
  const mayParse =
    language !== "pl" || /-->|initial_tree/.test(program) || reading !== "auto" || start !== "";
  return (
    <form
      class="query"
      onSubmit={(event) => {
        event.preventDefault();
        playground.run();
      }}
    >
      <div class="card entry">
        <span aria-hidden="true">?-</span>
        <input
          id="query"
          aria-label="Goal or sentence"
          placeholder={mayParse ? "a goal or a sentence" : "a goal"}
          value={query}
          onInput={(event) => playground.edit({ query: event.currentTarget.value })}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          enterkeyhint="go"
        />
      </div>
      <button type="submit" class="primary" title="Run (Ctrl Enter)">
        <Icon name="play" />
        Run
      </button>
      <button
        type="button"
        class="stop"
        title="Stop (Esc)"
        disabled={!playground.isRunning.value}
        onClick={() => playground.stop()}
      >
        <Icon name="stop" />
        Stop
      </button>
      {mayParse && <ParseSettings playground={playground} />}
    </form>
  );
}

function ParseSettings({ playground }: { playground: Playground }): VNode {
  const { reading, start } = playground.sheet.value;
  return (
    <div class="parse-settings">
      <Menu
        label="Read as"
        choices={READINGS}
        value={reading}
        onChange={(reading) => playground.configure({ reading })}
      />
      <label
        class="field"
        title="The nonterminal that a sentence is parsed as, if not the grammar's own start symbol"
      >
        <span>Start symbol</span>
        <input
          value={start}
          placeholder="default"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          onInput={(event) => playground.edit({ start: event.currentTarget.value })}
        />
      </label>
    </div>
  );
}
