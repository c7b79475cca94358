import { batch, computed, signal } from "@preact/signals";
import { compiled } from "../engine/module";
import type { Method, Place } from "../engine/protocol";
import { toFragment } from "./address";
import { Checker } from "./checker";
import { FIRST_SHEET } from "./examples";
import { Keeper } from "./keeper";
import { Run } from "./run";
import { fieldsOf, methodsOf, questionOf, type Sheet } from "./sheet";

/** The state of the whole page, and all that the user can do to it. */
export class Playground {
  readonly sheet = signal(FIRST_SHEET);
  /** One for each method of the sheet. */
  readonly runs = signal<Run[]>([]);
  readonly checker = new Checker();
  /** Where the user has asked the editor to go. */
  readonly destination = signal<Place | null>(null);
  readonly isRunning = computed(() => this.runs.value.some((run) => run.isRunning.value));
  /** Where the rules of the chosen items are, unless the program has changed since. */
  readonly chosenRules = computed(() =>
    this.runs.value.flatMap(({ result: { value: result }, player }) => {
      const place = result?.items[(player.chosen.value ?? 0) - 1]?.rule?.place;
      return place && result.question.program === this.sheet.value.program ? [place] : [];
    }),
  );
  readonly #keeper = new Keeper();

  constructor() {
    this.sheet.value = this.#keeper.restore() ?? FIRST_SHEET;
    this.run();
    // A second worker that started with the first would hold up the first answer.
    Promise.allSettled([compiled]).then(() => this.checker.checkSoon(this.sheet.value));
    this.#keeper.onVisit((sheet) => this.#open(sheet ?? FIRST_SHEET));
  }

  visit(sheet: Sheet): void {
    this.#keeper.visit(sheet);
    this.#open(sheet);
  }

  edit(change: Partial<Sheet>): void {
    const sheet = { ...this.sheet.value, ...change };
    this.sheet.value = sheet;
    this.#keeper.keep(sheet, "program" in change);
    if ("program" in change || "language" in change || "start" in change) this.checker.checkSoon(sheet);
  }

  /** Changes a setting on which every run depends. */
  configure(change: Partial<Sheet>): void {
    this.edit(change);
    this.run();
  }

  /** Changes the method of one run, or adds a run, or with null takes one away. */
  setMethod(place: number, method: Method | null): void {
    const methods = methodsOf(this.sheet.value);
    const runs = this.runs.value;
    batch(() => {
      this.edit(fieldsOf(method ? methods.toSpliced(place, 1, method) : methods.toSpliced(place, 1)));
      if (method) {
        const run = runs[place] ?? new Run();
        this.runs.value = runs.toSpliced(place, 1, run);
        this.#start(run, method);
      } else {
        runs[place]?.dispose();
        this.runs.value = runs.toSpliced(place, 1);
      }
    });
  }

  run(): void {
    this.#keeper.flush();
    const methods = methodsOf(this.sheet.value);
    for (const run of this.runs.value.slice(methods.length)) run.dispose();
    this.runs.value = methods.map((method, place) =>
      this.#start(this.runs.value[place] ?? new Run(), method),
    );
  }

  stop(): void {
    for (const run of this.runs.value) run.stop();
  }

  link(): string {
    return new URL(toFragment(this.sheet.value), location.href).href;
  }

  #open(sheet: Sheet): void {
    batch(() => {
      this.sheet.value = sheet;
      this.run();
    });
    this.checker.check(sheet);
  }

  #start(run: Run, method: Method): Run {
    const sheet = this.sheet.value;
    // The empty sentence is one, but only for someone who says so.
    const isAsked = sheet.query.trim() !== "" || sheet.reading === "sentence";
    run.start(isAsked ? questionOf(sheet, method) : null);
    return run;
  }
}
