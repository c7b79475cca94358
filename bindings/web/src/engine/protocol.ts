// The tasks that the engine takes and the events that it sends. The crate in engine/ documents their fields.

export interface Source {
  program: string;
  language: string;
  start: string;
}

export interface Method {
  strategy: string;
  search: string;
}

export interface Question extends Source, Method {
  query: string;
  reading: string;
  notation: string;
}

export type Task =
  | ({ kind: "check" } & Source)
  | ({ kind: "run" } & Question)
  | { kind: "trees"; question: Question; first: number };

export type Span = [from: number, to: number];

export interface Place {
  from: [line: number, column: number];
  to: [line: number, column: number];
}

export interface Message {
  severity: "error" | "warning" | "note";
  text: string;
  notes: string[];
  help: string | null;
  place: Place | null;
  excerpt: [before: string, fault: string, after: string] | null;
}

export interface Rule {
  before: string;
  after: string;
  span: Span | null;
  isQuery: boolean;
  place: Place | null;
}

export interface Item {
  number: number;
  from: number[];
  repeats: number | null;
  step: string;
  top: string;
  below: string;
  call: number;
  predicate: string;
  rule: Rule | null;
}

export interface Call {
  number: number;
  goal: string;
  servedBy: number | null;
}

export interface Vertex {
  role: "category" | "ambiguous" | "rule" | "word" | "condition";
  caption: string;
  span: Span | null;
  frame: [left: number, top: number, width: number, height: number];
  edges: { to: number; path: string; isBack: boolean }[];
}

export interface Drawing {
  width: number;
  height: number;
  vertices: Vertex[];
}

export interface Forest {
  count: string;
  drawing: Drawing | null;
  ambiguities: { category: string | null; span: Span; readings: string[] }[];
}

export interface Tree {
  drawing: Drawing | null;
  text: string;
  logWeight: number | null;
}

export interface Choice {
  name: string;
  summary: string;
}

export interface Offer {
  strategies: Choice[];
  searches: Choice[];
  seconds: number;
}

export interface Progress {
  steps: number;
  bytes: number;
}

/** Only the page ends a task as `stopped`. */
export type Ending = "complete" | "enough" | "limit" | "halted" | "error" | "stopped";

export type TaskEvent =
  | { kind: "begin"; isSentence: boolean; words: string[] | null }
  | { kind: "message"; message: Message }
  | ({ kind: "call" } & Call)
  | { kind: "item"; item: Item }
  | { kind: "full" }
  | { kind: "again" }
  | { kind: "answer" | "output"; text: string }
  | ({ kind: "progress" } & Progress)
  | ({ kind: "forest" } & Forest)
  | { kind: "trees"; trees: Tree[]; hasMore: boolean }
  | { kind: "end"; ending: Ending };

export type EngineEvent = TaskEvent | ({ kind: "ready" } & Offer);

/** What a worker is posted. */
export interface Order {
  module: WebAssembly.Module;
  task: Task;
}
