import { signal } from "@preact/signals";
import { compiled } from "./module";
import type { Ending, EngineEvent, Offer, Order, Task, TaskEvent } from "./protocol";
import EngineWorker from "./worker?worker&inline";

type Listener = (event: TaskEvent) => void;

/** The engine keeps its own time limit. A worker that is silent for so much longer is stuck where it cannot. */
const GRACE_SECONDS = 5;

/** The menus and the time limit, once any worker has started. */
export const offer = signal<Offer | null>(null);

/** A worker that does one task at a time. Each task's last event is an `end`, however it ends. */
export class Engine {
  #worker: Worker | null = null;
  #listener: Listener | null = null;
  #watchdog: number | undefined;

  /** Stops the task in hand, if there is one, and begins another. */
  perform(task: Task, listener: Listener): void {
    this.stop();
    this.#listener = listener;
    this.#worker ??= this.#startWorker();
    const worker = this.#worker;
    compiled.then(
      (module) => {
        if (worker !== this.#worker) return;
        worker.postMessage({ module, task } satisfies Order);
        this.#watch();
      },
      (error: unknown) => this.#fail("error", "the engine could not be loaded", String(error)),
    );
  }

  stop(): void {
    if (this.#listener) this.#end("stopped");
  }

  dispose(): void {
    this.#end("stopped");
  }

  #startWorker(): Worker {
    const worker = new EngineWorker();
    worker.onmessage = ({ data }: MessageEvent<string>) => {
      if (worker === this.#worker) this.#hear(JSON.parse(data) as EngineEvent);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      if (worker !== this.#worker) return;
      this.#fail("error", "the engine has failed, perhaps for want of memory or stack", event.message);
    };
    return worker;
  }

  #hear(event: EngineEvent): void {
    if (event.kind === "ready") offer.value ??= event;
    this.#watch();
    if (event.kind === "end") this.#end(event.ending);
    else if (event.kind !== "ready") this.#listener?.(event);
  }

  #watch(): void {
    clearTimeout(this.#watchdog);
    const seconds = (offer.peek()?.seconds ?? GRACE_SECONDS) + GRACE_SECONDS;
    const giveUp = () => this.#fail("limit", `the engine gave no sign for ${seconds} s, and was stopped`);
    this.#watchdog = setTimeout(giveUp, seconds * 1000);
  }

  #fail(ending: Ending, text: string, detail?: string): void {
    const notes = detail ? [detail] : [];
    const message = { severity: "error", text, notes, help: null, place: null, excerpt: null } as const;
    this.#listener?.({ kind: "message", message });
    this.#end(ending);
  }

  #end(ending: Ending): void {
    clearTimeout(this.#watchdog);
    // Only this stops a busy worker, or gives back the memory that a runaway took.
    if (ending !== "complete") {
      this.#worker?.terminate();
      this.#worker = null;
    }
    const listener = this.#listener;
    this.#listener = null;
    listener?.({ kind: "end", ending });
  }
}
