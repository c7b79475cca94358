import { Annotation, Compartment } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { computed, effect } from "@preact/signals";
import type { Playground } from "../state/playground";
import { markFaults, markRules, rangeOf } from "./marks";
import { setup } from "./setup";
import { syntaxOf } from "./syntax";

/** Marks a change that came from the sheet, and so is no edit of it. */
const fromSheet = Annotation.define<true>();

/** Puts an editor in `parent`, and keeps it in step with the playground until the result is called. */
export function connectEditor(parent: HTMLElement, playground: Playground): () => void {
  const program = computed(() => playground.sheet.value.program);
  const language = computed(() => playground.sheet.value.language);
  const syntax = new Compartment();
  const onEdit = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
    if (docChanged && !transactions.some((transaction) => transaction.annotation(fromSheet))) {
      playground.edit({ program: state.doc.toString() });
    }
  });
  const view = new EditorView({ parent, doc: program.value, extensions: [setup, syntax.of([]), onEdit] });

  const effects = [
    effect(() => {
      if (program.value !== view.state.doc.toString()) {
        const changes = { from: 0, to: view.state.doc.length, insert: program.value };
        view.dispatch({ changes, annotations: fromSheet.of(true) });
        view.scrollDOM.scrollTop = 0;
      }
    }),
    effect(() => view.dispatch({ effects: syntax.reconfigure(syntaxOf(language.value)) })),
    effect(() => markRules(view, playground.chosenRules.value)),
    effect(() => {
      const findings = playground.checker.findings.value;
      if (findings?.program === program.peek()) markFaults(view, findings.messages);
    }),
    effect(() => {
      const place = playground.destination.value;
      if (!place) return;
      const { from, to } = rangeOf(view.state.doc, place);
      view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
      view.focus();
    }),
  ];
  return () => {
    for (const stop of effects) stop();
    view.destroy();
  };
}
