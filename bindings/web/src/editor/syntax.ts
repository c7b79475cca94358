// Colours for the two languages. These only look at tokens: what a text means is for the engine to say.

import {
  HighlightStyle,
  StreamLanguage,
  type StreamParser,
  type StringStream,
  syntaxHighlighting,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

/** The first pattern that matches gives the token its tag. */
type Patterns = [pattern: RegExp, tag: string | null][];

const PROLOG: Patterns = [
  [/^%.*/, "comment"],
  [/^0'(?:\\.|''|.)|^0[box][\da-f]+|^\d+(?:\.\d+)?(?:e[+-]?\d+)?/iu, "number"],
  [/^(["'`])(?:\\.|(?!\1).)*\1?/, "string"],
  [/^[\p{Lu}_][\p{L}\p{N}_]*/u, "variableName"],
  [/^\p{L}[\p{L}\p{M}\p{N}_]*/u, null],
  [/^(?::-|-->|\?-|=>|\\\+|\*?->)(?![-+*/\\^<>=~:.?@#&$])|^[!;|]/, "keyword"],
  [/^[-+*/\\^<>=~:.?@#&$]+/, null],
];

const NLTK: Patterns = [
  [/^#.*/, "comment"],
  [/^%\s*\w+|^->|^\|/, "keyword"],
  [/^(["']).*?(?:\1|$)/, "string"],
  [/^\?\w+/, "variableName"],
  [/^\d*\.?\d+/, "number"],
  [/^[\p{L}\p{N}_]+/u, null],
];

function token(stream: StringStream, patterns: Patterns): string | null {
  const found = patterns.find(([pattern]) => stream.match(pattern));
  if (!found) stream.next();
  return found?.[1] ?? null;
}

const prolog: StreamParser<{ isInComment: boolean }> = {
  languageData: { commentTokens: { line: "%" } },
  startState: () => ({ isInComment: false }),
  token(stream, state) {
    if (state.isInComment || stream.match("/*")) {
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return "comment";
    }
    return stream.sol() && stream.match(/^\p{Ll}[\p{L}\p{N}_]*/u) ? "heading" : token(stream, PROLOG);
  },
};

const nltk: StreamParser<unknown> = {
  languageData: { commentTokens: { line: "#" } },
  token: (stream) => (stream.sol() && stream.match(/^[\p{L}\p{N}_]+/u) ? "heading" : token(stream, NLTK)),
};

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "token-comment" },
  { tag: tags.heading, class: "token-head" },
  { tag: tags.keyword, class: "token-keyword" },
  { tag: tags.variableName, class: "token-variable" },
  { tag: [tags.string, tags.number], class: "token-literal" },
]);

export function syntaxOf(language: string): Extension {
  const parser = language.endsWith("cfg") ? StreamLanguage.define(nltk) : StreamLanguage.define(prolog);
  return [parser, syntaxHighlighting(colours)];
}
