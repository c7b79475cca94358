import { batch, computed, signal } from "@preact/signals";
import { Engine } from "../engine/engine";
import type { Question, TaskEvent } from "../engine/protocol";
import { Player } from "./player";
import { after, begun, type Result } from "./result";

/** Events come by the thousand, and the page is drawn again only so often. */
const REFRESH_MS = 50;

/** One of the runs that stand side by side: its worker, its result, and where the user is in that. */
export class Run {
  readonly result = signal<Result | null>(null);
  readonly isRunning = computed(() => this.result.value?.ending === null);
  readonly player = new Player(computed(() => this.result.value?.items.length ?? 0));
  /** The place of the tree that is shown. */
  readonly tree = signal(0);
  readonly #engine = new Engine();
  #latest: Result | null = null;
  #refresh: number | undefined;
  #awaitsTrees = false;

  /** With no question, it only forgets the last. */
  start(question: Question | null): void {
    batch(() => {
      this.#engine.stop();
      this.#latest = question && begun(question, this.#latest);
      this.player.reset();
      this.tree.value = 0;
      this.#publish();
    });
    if (question) this.#engine.perform({ kind: "run", ...question }, (event) => this.#hear(event));
  }

  stop(): void {
    this.#engine.stop();
  }

  dispose(): void {
    this.player.pause();
    this.#engine.dispose();
  }

  /** Shows a tree, if it has arrived. From the last of those on, it sends for more. */
  turnTo(tree: number): void {
    if (!this.#latest) return;
    const { question, trees, hasMoreTrees, ending } = this.#latest;
    if (trees[tree]) this.tree.value = tree;
    if (tree + 1 < trees.length || !hasMoreTrees || !ending || this.#awaitsTrees) return;
    this.#awaitsTrees = true;
    this.#engine.perform({ kind: "trees", question, first: trees.length }, (event) => {
      if (event.kind === "end") this.#awaitsTrees = false;
      else this.#hear(event);
    });
  }

  #hear(event: TaskEvent): void {
    this.#latest &&= after(this.#latest, event);
    if (event.kind === "end") this.#publish();
    else this.#refresh ??= setTimeout(() => this.#publish(), REFRESH_MS);
  }

  #publish(): void {
    clearTimeout(this.#refresh);
    this.#refresh = undefined;
    this.result.value = this.#latest;
  }
}
