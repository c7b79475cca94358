import { signal } from "@preact/signals";
import { Engine } from "../engine/engine";
import type { Message, Source } from "../engine/protocol";

/** A clause that is still being typed is no error yet. */
const PAUSE_MS = 400;

export interface Findings {
  program: string;
  messages: Message[];
}

/** Checks the program in a worker of its own, whenever the typing pauses. */
export class Checker {
  readonly findings = signal<Findings | null>(null);
  readonly #engine = new Engine();
  #timer: number | undefined;

  checkSoon(source: Source): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.check(source), PAUSE_MS);
  }

  check({ program, language, start }: Source): void {
    clearTimeout(this.#timer);
    const messages: Message[] = [];
    this.#engine.perform({ kind: "check", program, language, start }, (event) => {
      if (event.kind === "message") messages.push(event.message);
      if (event.kind === "end" && event.ending !== "stopped") this.findings.value = { program, messages };
    });
  }
}
