import { fromFragment, toFragment } from "./address";
import type { Sheet } from "./sheet";
import { recall, remember } from "./storage";

/** Browsers limit how often the address may change, so it follows the typing at this distance. */
const DELAY_MS = 400;

/** Keeps the sheet in the address, and the last one that was edited in the browser's storage too. */
export class Keeper {
  #pending: { fragment: string; timer: number } | null = null;

  /** The sheet of the address. That of the storage stands in if there is none, or if a reload overtook the address. */
  restore(): Sheet | null {
    const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
    const isBehind = navigation?.type === "reload" && recall("behind") === location.href;
    const draft = recall("draft");
    if (draft && (isBehind || !fromFragment(location.hash))) history.replaceState(null, "", draft);
    return fromFragment(location.hash);
  }

  /** Calls `listener` when the user goes to another address on this page. */
  onVisit(listener: (sheet: Sheet | null) => void): void {
    addEventListener("hashchange", () => {
      this.#cancel();
      listener(fromFragment(location.hash));
    });
  }

  keep(sheet: Sheet): void {
    this.#cancel();
    this.#pending = { fragment: toFragment(sheet), timer: setTimeout(() => this.flush(), DELAY_MS) };
    remember("draft", this.#pending.fragment);
    remember("behind", location.href);
  }

  /** Goes to a new address, so that Back returns to the old sheet. */
  visit(sheet: Sheet): void {
    this.flush();
    history.pushState(null, "", toFragment(sheet));
  }

  flush(): void {
    if (this.#pending) history.replaceState(null, "", this.#pending.fragment);
    this.#cancel();
  }

  #cancel(): void {
    clearTimeout(this.#pending?.timer);
    this.#pending = null;
    remember("behind", "");
  }
}
