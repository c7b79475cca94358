import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { connectEditor } from "../editor/connect";
import type { Playground } from "../state/playground";
import { Findings } from "./Findings";
import { Menu } from "./Menu";

const LANGUAGES = [
  { name: "pl", label: "Prolog and DCG" },
  { name: "cfg", label: "NLTK .cfg" },
  { name: "pcfg", label: "NLTK .pcfg" },
  { name: "fcfg", label: "NLTK .fcfg" },
];

export function ProgramPane({ playground }: { playground: Playground }): VNode {
  const editor = useRef<HTMLDivElement>(null);
  useLayoutEffect(
    () => (editor.current ? connectEditor(editor.current, playground) : undefined),
    [playground],
  );
  return (
    <section class="card program" aria-labelledby="program-title">
      <div class="bar">
        <h2 id="program-title">Program</h2>
        <Menu
          label="Language"
          isLabelHidden
          choices={LANGUAGES}
          value={playground.sheet.value.language}
          onChange={(language) => playground.configure({ language })}
        />
      </div>
      <div class="editor" ref={editor} />
      <Findings playground={playground} />
    </section>
  );
}
