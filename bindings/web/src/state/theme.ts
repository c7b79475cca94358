// Light or dark: as the system has it, until the user says otherwise.

import { recall, remember } from "./storage";

const root = document.documentElement;

export function restoreTheme(): void {
  root.dataset.theme = recall("localStorage", "theme") ?? "";
}

export function toggleTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const wanted = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  root.dataset.theme = wanted === system ? "" : wanted;
  remember("localStorage", "theme", root.dataset.theme);
}
