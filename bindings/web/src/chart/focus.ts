import type { Item } from "../engine/protocol";

/** What every picture of the items needs to know of the player. */
export interface Focus {
  /** How many items are shown. */
  shown: number;
  chosen: Item | undefined;
  choose: (item: number) => void;
}

/** How to light up something that stands for these items: as the chosen one, as one that it came from, or not. */
export function lightOf({ chosen }: Focus, items: number[]): "chosen" | "source" | "" {
  if (!chosen) return "";
  if (items.includes(chosen.number)) return "chosen";
  return chosen.from.some((source) => items.includes(source)) ? "source" : "";
}
