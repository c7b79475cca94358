import { fromFragment, toFragment } from "./address";
import type { Sheet } from "./sheet";
import { recall, remember } from "./storage";

/** Browsers limit how often the address may change, so it follows the typing at this distance. */
const DELAY_MS = 400;

/**
 * Keeps the sheet in the address. Two copies go to the browser's storage: this tab's *edits*, for a reload that
 * overtakes the address, and the *draft*, which is the last program that the user typed in, for a bare address.
 */
export class Keeper {
  #pending: { fragment: string; timer: number } | null = null;

  restore(): Sheet | null {
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    if (navigation?.type !== "reload") this.#forgetEdits();
    const edits = recall("sessionStorage", "edits");
    const fragment = edits || (fromFragment(location.hash) ? null : recall("localStorage", "draft"));
    if (fragment) history.replaceState(null, "", fragment);
    return fromFragment(location.hash);
  }

  /** Calls `listener` when the user goes to another address on this page. */
  onVisit(listener: (sheet: Sheet | null) => void): void {
    addEventListener("hashchange", () => {
      this.#forgetEdits();
      listener(fromFragment(location.hash));
    });
  }

  /** Looking around in an example or in someone's link leaves the draft alone. */
  keep(sheet: Sheet, isProgramEdited: boolean): void {
    const fragment = toFragment(sheet);
    this.#cancel();
    this.#pending = { fragment, timer: setTimeout(() => this.flush(), DELAY_MS) };
    remember("sessionStorage", "edits", fragment);
    if (isProgramEdited || fromFragment(recall("localStorage", "draft") ?? "")?.program === sheet.program) {
      remember("localStorage", "draft", fragment);
    }
  }

  /** Goes to a new address, so that Back returns to the old sheet. */
  visit(sheet: Sheet): void {
    this.flush();
    this.#forgetEdits();
    history.pushState(null, "", toFragment(sheet));
  }

  flush(): void {
    if (this.#pending) history.replaceState(null, "", this.#pending.fragment);
    this.#cancel();
  }

  #forgetEdits(): void {
    this.#cancel();
    remember("sessionStorage", "edits", "");
  }

  #cancel(): void {
    clearTimeout(this.#pending?.timer);
    this.#pending = null;
  }
}
