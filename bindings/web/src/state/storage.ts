// The browser's storage, which may be forbidden or full. The page then does without.

export function recall(key: string): string | null {
  try {
    return localStorage.getItem(`nabla.${key}`);
  } catch {
    return null;
  }
}

export function remember(key: string, value: string): void {
  try {
    localStorage.setItem(`nabla.${key}`, value);
  } catch {
    // The address still holds the sheet.
  }
}
