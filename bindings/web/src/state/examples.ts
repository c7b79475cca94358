// The menu of examples. Their programs are the files of the project's examples/.

import entries from "../examples.json";
import { BLANK, type Sheet } from "./sheet";

export interface Example {
  group: string;
  title: string;
  sheet: Sheet;
}

const files = import.meta.glob<string>("../../../../examples/*.{pl,dcg,pcfg,fcfg}", {
  query: "?raw",
  import: "default",
  eager: true,
});

/** A comment that gives a command line is of no use here. The others are left for the editor to wrap. */
function programOf(file: string): string {
  return (files[`../../../../examples/${file}`] ?? "")
    .replaceAll("\r\n", "\n")
    .replace(/^[%#]\n(?:[%#] +nabla .*\n)+/m, "")
    .replace(/^(?:[%#] .*\n)+/gm, (comment) => comment.replace(/\n[%#] /g, " "))
    .trimEnd();
}

export const EXAMPLES: Example[] = entries.map(({ group, title, file, settings }) => ({
  group,
  title,
  sheet: Object.assign({ ...BLANK, program: programOf(file) }, settings),
}));

export const FIRST_SHEET: Sheet = EXAMPLES[0]?.sheet ?? BLANK;

export function exampleOf({ program, query }: Sheet): Example | undefined {
  return EXAMPLES.find(({ sheet }) => sheet.program === program && sheet.query === query);
}
