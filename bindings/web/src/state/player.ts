import { batch, computed, type ReadonlySignal, signal } from "@preact/signals";

const MS_PER_ITEM = 700;

/** How far through the items of a run the user is, and which of them is chosen. */
export class Player {
  readonly chosen = signal<number | null>(null);
  readonly isPlaying = signal(false);
  readonly speed = signal(1);
  readonly total: ReadonlySignal<number>;
  /** How many items are shown. */
  readonly shown: ReadonlySignal<number>;
  /** Null until the user moves, so that the items show as they arrive. */
  readonly #cursor = signal<number | null>(null);
  #timer: number | undefined;

  constructor(total: ReadonlySignal<number>) {
    this.total = total;
    this.shown = computed(() => this.#cursor.value ?? total.value);
  }

  reset(): void {
    this.pause();
    this.#cursor.value = null;
    this.chosen.value = null;
  }

  /** Shows so many items, and chooses the last of them. */
  goTo(count: number): void {
    this.pause();
    this.#show(count);
  }

  step(by: number): void {
    this.goTo(this.shown.value + by);
  }

  choose(item: number): void {
    this.pause();
    this.chosen.value = item;
  }

  /** At the end, it plays from the start. */
  toggle(): void {
    if (this.isPlaying.value) {
      this.pause();
    } else {
      if (this.shown.value >= this.total.value) this.#show(0);
      this.#advance();
    }
  }

  pause(): void {
    clearTimeout(this.#timer);
    this.isPlaying.value = false;
  }

  #advance(): void {
    this.#show(this.shown.value + 1);
    this.isPlaying.value = this.shown.value < this.total.value;
    if (this.isPlaying.value) this.#timer = setTimeout(() => this.#advance(), MS_PER_ITEM / this.speed.value);
  }

  #show(count: number): void {
    const shown = Math.max(0, Math.min(count, this.total.value));
    batch(() => {
      this.#cursor.value = shown;
      this.chosen.value = shown || null;
    });
  }
}
