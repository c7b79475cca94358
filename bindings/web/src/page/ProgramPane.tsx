import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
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
  useEffect(() => {
    // The editor is most of the page's script, and the first answer need not wait for it.
    const connected = import("../editor/connect").then(
      ({ connectEditor }) => editor.current && connectEditor(editor.current, playground),
    );
    return () => void connected.then((disconnect) => disconnect?.());
  }, [playground]);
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
