// The requests of wasm/src/request.rs, each with its answer. Fields in snake case are the command's
// JSON, which docs/commands.md describes.

/** The command's options by name, in the order in which they apply. */
export type Options = [name: string, value: string][];

export interface Input {
  text: string;
  prelude: boolean;
  options: Options;
}

export interface Diagnostic {
  message: string;
  line: number;
  column: number;
  width: number;
  help: string[];
}

export interface Readings {
  number?: string;
  boolean?: boolean;
  list?: string;
  names?: string[];
}

export interface Answer {
  status: "normal" | "head" | "rational" | "cyclic" | "divergent" | "suspended" | "error";
  address?: string;
  result?: string;
  readings?: Readings;
  steps: number;
  stop?: string;
  proof?: { text: string };
}

export interface Reduced {
  answer: Answer;
  remark: string | null;
  /** Of a finite result: its free names, and its start if it is too large to print. */
  finite: { free: string[]; isSmall: boolean; clipped: string | null } | null;
}

export type Typed =
  | { status: "typed"; type: string; context: [name: string, type: string][] }
  | { status: "untypable"; message: string };

/** A start and an end, in characters. */
export type Span = [number, number];

/** The index of a redex, or `null` for the strategy's. */
export type Pick = number | null;

export interface Steps {
  choices: { term: string; steps: number; redexes: Span[]; next: number | null };
  latestFirst: { term: string; redex: Span | null; rule: string }[];
  sizes: number[];
  isCyclic: boolean;
  isTooLarge: boolean;
}

export interface Reductions {
  dot: string;
  graph: { nodes: string[]; edges: Span[]; normal: number[]; cut: number[] };
}

export interface Grade {
  name: string;
  status: "valid" | "undecided" | "invalid" | "error";
  line?: number;
  column?: number;
  message?: string;
  possible?: string[];
}

export interface Fed {
  ran: {
    status: "finished" | "cyclic" | "suspended";
    exit_code?: number;
    steps: number;
    bytes_written: number;
    stop?: string;
  };
  remark: string | null;
  isWaiting: boolean;
}

type OnInput = { input: Input };
type OnPicks = OnInput & { picks: Pick[] };

export interface Requests {
  check: [OnInput, { error: Diagnostic | null; warnings: Diagnostic[] }];
  definitions: [OnInput, [name: string, value: string | null][]];
  reduce: [OnInput, Reduced];
  writeResult: [OnInput, string];
  typeOfResult: [OnInput, Typed];
  diagramOfResult: [OnInput, string];
  draw: [OnInput & { ofResult: boolean; links: boolean }, string];
  reductions: [OnInput & { most: number }, Reductions];
  steps: [OnPicks, Steps];
  tree: [OnPicks, string];
  diagram: [OnPicks & { marked: number | null }, string];
  latex: [OnPicks, string];
  grade: [{ text: string }, Grade[]];
  open: [{ name: string }, { text: string; format: string }];
  start: [OnInput & { io: string }, null];
  feed: [{ isLast: boolean }, Fed];
  export: [{ kept: "everything" | "results" | { term: Input } }, { jobs: number }];
  import: [{ packs: [name: string, length: number][] }, { new_nodes: number; new_jobs: number }];
  size: [object, { bytes: number }];
}

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Question {
  module: WebAssembly.Module;
  request: string;
  bytes: Blob;
  /** A blob's URL. The request runs for as long as that can be read. */
  permit: string | undefined;
}

export interface Reply<T = unknown> {
  answer: T;
  /** A pack, or the input that followed a program in its file. */
  bytes: Blob;
  milliseconds: number;
}

/** What a long request tells while it runs. */
export type News = { steps: number; bytes: number } | { output: Bytes[] };

/** What any of our workers posts. After a crash its state cannot be trusted. */
export type Posted<R> = { reply: R } | { news: News } | { failure: string } | { crash: string };
