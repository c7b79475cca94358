import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter } from "@codemirror/lint";
import type { Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { ruleMarks } from "./marks";

/** Tab is left alone, so that the keyboard can leave the editor. The page has its own use for Ctrl-Enter. */
export const setup: Extension = [
  lintGutter(),
  lineNumbers(),
  history(),
  bracketMatching(),
  highlightSpecialChars(),
  ruleMarks,
  placeholder("Write clauses or grammar rules here."),
  keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap]),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "Program" }),
];
