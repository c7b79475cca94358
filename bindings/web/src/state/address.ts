// A sheet as the fragment of an address: `#program=...&query=...`.

import { BLANK, FIELDS, type Sheet } from "./sheet";

export function toFragment(sheet: Sheet): string {
  const given = FIELDS.filter((field) => field === "program" || sheet[field] !== BLANK[field]);
  const form = new URLSearchParams(given.map((field) => [field, sheet[field]]));
  return `#${form.toString().replaceAll("+", "%20")}`;
}

/** Gives null for a fragment with neither a program nor a query. */
export function fromFragment(fragment: string): Sheet | null {
  // A form writes a space as `+`. Whoever writes it as `%20` means a plus by that.
  const text = fragment.includes("%20") ? fragment.replaceAll("+", "%2B") : fragment;
  const form = new URLSearchParams(text.slice(1));
  if (!form.has("program") && !form.has("query")) return null;
  const sheet = { ...BLANK };
  for (const field of FIELDS) sheet[field] = form.get(field) ?? BLANK[field];
  // As the editor has it, so that places in the two agree.
  sheet.program = sheet.program.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  return sheet;
}
