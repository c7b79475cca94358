// The browser's storage, which may be forbidden or full. The page then does without.

/** The first lasts and is shared among tabs. The second belongs to one tab, and ends with it. */
type Store = "localStorage" | "sessionStorage";

export function recall(store: Store, key: string): string | null {
  try {
    return window[store].getItem(`nabla.${key}`);
  } catch {
    return null;
  }
}

export function remember(store: Store, key: string, value: string): void {
  try {
    window[store].setItem(`nabla.${key}`, value);
  } catch {
    // The address still holds the sheet.
  }
}
