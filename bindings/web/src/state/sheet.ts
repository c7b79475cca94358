// The sheet is all that the user has typed and chosen, and so all that a link holds.

import type { Method, Question } from "../engine/protocol";

export const BLANK = {
  program: "",
  query: "",
  language: "pl",
  reading: "auto",
  start: "",
  strategy: "auto",
  search: "tabled",
  /** With either of these, a second run stands beside the first. */
  strategy2: "",
  search2: "",
  notation: "rules",
  view: "chart",
};

export type Sheet = typeof BLANK;

export const FIELDS = Object.keys(BLANK) as (keyof Sheet)[];

/** The method of each run. What the second leaves unsaid is as in the first. */
export function methodsOf({ strategy, search, strategy2, search2 }: Sheet): Method[] {
  const second = { strategy: strategy2 || strategy, search: search2 || search };
  return strategy2 || search2 ? [{ strategy, search }, second] : [{ strategy, search }];
}

export function fieldsOf([first, second]: Method[]): Partial<Sheet> {
  return { ...first, strategy2: second?.strategy ?? "", search2: second?.search ?? "" };
}

export function questionOf(sheet: Sheet, method: Method): Question {
  const { program, language, start, query, reading, notation } = sheet;
  return { program, language, start, query, reading, notation, ...method };
}
