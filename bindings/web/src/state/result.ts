// All that a run has reported so far. A result never changes: each event makes the next.

import type {
  Call,
  Ending,
  Forest,
  Item,
  Message,
  Progress,
  Question,
  TaskEvent,
  Tree,
} from "../engine/protocol";

export interface Line {
  kind: "answer" | "output";
  text: string;
}

export interface TimedCall extends Call {
  /** How many items came before it. */
  after: number;
}

export interface Result {
  question: Question;
  hasLoaded: boolean;
  isSentence: boolean;
  words: string[] | null;
  lines: Line[];
  messages: Message[];
  /** Item N is at place N - 1. */
  items: Item[];
  calls: TimedCall[];
  /** Whether the run had more items than these. */
  isTraceFull: boolean;
  forest: Forest | null;
  trees: Tree[];
  hasMoreTrees: boolean;
  progress: Progress | null;
  /** Null while it runs. */
  ending: Ending | null;
}

/** Until the engine says otherwise it is of the same kind as the last, so that the tabs do not flicker. */
export function begun(question: Question, last: Result | null): Result {
  return {
    question,
    hasLoaded: false,
    isSentence: last?.isSentence ?? false,
    words: last?.words ?? null,
    lines: [],
    messages: [],
    items: [],
    calls: [],
    isTraceFull: false,
    forest: null,
    trees: [],
    hasMoreTrees: false,
    progress: null,
    ending: null,
  };
}

export function after(result: Result, event: TaskEvent): Result {
  switch (event.kind) {
    case "begin":
      return { ...result, hasLoaded: true, isSentence: event.isSentence, words: event.words };
    case "message": {
      // The editor shows the warnings of loading already.
      const isNews = result.hasLoaded || event.message.severity === "error";
      return isNews ? { ...result, messages: [...result.messages, event.message] } : result;
    }
    case "call":
      return { ...result, calls: [...result.calls, { ...event, after: result.items.length }] };
    case "item":
      return { ...result, items: [...result.items, event.item] };
    case "full":
      return { ...result, isTraceFull: true };
    case "again":
      return { ...result, hasLoaded: false, lines: [], messages: [], trees: [] };
    case "answer":
    case "output":
      return { ...result, lines: [...result.lines, event] };
    case "progress":
      return { ...result, progress: event };
    case "forest":
      return { ...result, forest: event };
    case "trees":
      return { ...result, trees: [...result.trees, ...event.trees], hasMoreTrees: event.hasMore };
    case "end":
      return { ...result, ending: event.ending };
  }
}
