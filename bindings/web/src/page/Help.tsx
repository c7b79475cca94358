import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { offer } from "../engine/engine";
import type { Choice } from "../engine/protocol";
import { IconButton } from "./Icon";

const KEYS: Choice[] = [
  { name: "Ctrl Enter", summary: "run" },
  { name: "Esc", summary: "stop" },
  { name: "← →", summary: "in a picture, the item or tree before and after" },
  { name: "Space", summary: "in a chart, play or pause" },
];

export function Help(): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  return (
    <>
      <IconButton icon="help" label="Help" onClick={() => dialog.current?.showModal()} />
      <dialog ref={dialog} class="card help" aria-labelledby="help-title">
        <div class="bar">
          <h2 id="help-title">How it works</h2>
          <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
        </div>
        <div class="prose">
          <p>
            Write a logic program or a grammar, and give the <code>?-</code> line a goal or a sentence. nabla
            runs in your browser, and nothing is sent anywhere. The address holds all that you type, so a link
            shows it to someone else.
          </p>
          <p>
            nabla works by making <em>items</em>. An item is a rule with a dot after the part that has been
            found: <code>np --&gt; det • n</code> has found a <code>det</code>, and waits for an{" "}
            <code>n</code>. Each item is made once and kept in the <em>chart</em>, which is why left recursion
            ends. The <em>forest</em> holds all the trees of a sentence, with their common parts shared.
          </p>
          <Glossary title="A strategy compiles the rules" entries={offer.value?.strategies ?? []} />
          <Glossary title="A search runs them" entries={offer.value?.searches ?? []} />
          <Glossary title="Keys" entries={KEYS} />
        </div>
      </dialog>
    </>
  );
}

function Glossary({ title, entries }: { title: string; entries: Choice[] }): VNode {
  return (
    <>
      <h3>{title}</h3>
      <dl>
        {entries.map(({ name, summary }) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{summary}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
