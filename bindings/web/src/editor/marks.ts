// What the engine points at in the program: faults, and the rules of the chosen items.

import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Message, Place } from "../engine/protocol";

const RULE = Decoration.mark({ class: "chosen-rule" });
const setRules = StateEffect.define<DecorationSet>();

export const ruleMarks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { effects, changes }) =>
    effects.find((effect) => effect.is(setRules))?.value ?? marks.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export function rangeOf(text: Text, place: Place): { from: number; to: number } {
  const offset = ([number, column]: Place["from"]) => {
    const line = text.line(Math.min(number, text.lines));
    return Math.min(line.from + column, line.to);
  };
  return { from: offset(place.from), to: offset(place.to) };
}

export function markRules(view: EditorView, places: Place[]): void {
  const ranges = places.map((place) => rangeOf(view.state.doc, place)).filter(({ from, to }) => from < to);
  const marks = ranges.map(({ from, to }) => RULE.range(from, to));
  view.dispatch({ effects: setRules.of(Decoration.set(marks, true)) });
  if (ranges[0]) scrollTo(view, ranges[0].from);
}

export function markFaults(view: EditorView, messages: Message[]): void {
  const diagnostics = messages.flatMap(({ place, severity, text, notes, help }): Diagnostic[] => {
    if (!place || severity === "note") return [];
    const message = [text, ...notes, ...(help ? [help] : [])].join("\n");
    return [{ ...rangeOf(view.state.doc, place), severity, message }];
  });
  view.dispatch(setDiagnostics(view.state, diagnostics));
}

/** The editor's own way would scroll the page too, and on a phone take the chart out of sight. */
function scrollTo(view: EditorView, offset: number): void {
  const { top, bottom } = view.lineBlockAt(offset);
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top < scrollTop || bottom + view.documentPadding.top > scrollTop + clientHeight) {
    view.scrollDOM.scrollTop = top - clientHeight / 3;
  }
}
