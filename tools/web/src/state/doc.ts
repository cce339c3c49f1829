// A text with its settings: what an example, a draft and a link each hold.

import type { Input, Options, Pick } from "../engine/protocol.ts";

/** The values of each setting, with their labels. The first is the default. */
export const CHOICES = {
  activity: { term: "Term", program: "Program", derivation: "Derivation" },
  format: {
    combo: "combo",
    textbook: "Textbook: λxy.xy",
    debruijn: "de Bruijn: λ λ 2 1",
    lam: "lam: \\x\\y x y",
    ski: "SKI: S(KS)K",
    lazyk: "Lazy K",
    blc: "Binary λ-calculus",
    bcl: "Binary combinators",
  },
  mode: {
    pure: "Pure λ-calculus",
    beta: "β, with integers",
    strong: "βη, with integers",
    weak: "Weak combinators",
  },
  goal: { normal: "Normal form", head: "Head normal form", rational: "Infinite normal form" },
  remember: { all: "Every step", results: "Results only", auto: "Auto: both engines" },
  io: { bytes: "Bytes", bits: "Bits", lazyk: "Lazy K numerals" },
  view: { result: "Result", steps: "Steps", graph: "Shared graph", reductions: "All reductions" },
  strategy: {
    normal: "Normal order",
    applicative: "Applicative order",
    name: "Call by name",
    value: "Call by value",
  },
  rules: { beta: "β", eta: "β and η", combinators: "Combinators", ski: "S, K and I" },
  graph: { links: "The term, with links", term: "The term alone", result: "The result" },
} as const;

const SWITCHES = ["prelude", "capture", "prove"] as const;

export type Choice = keyof typeof CHOICES;
export type Switch = (typeof SWITCHES)[number];
export type Activity = Doc["activity"];

export type Doc = { [K in Choice]: keyof (typeof CHOICES)[K] } & Record<Switch, boolean> & {
    text: string;
    picks: Pick[];
    /** The bytes that followed a program in its file, a character for each. */
    input: string;
  };

/** The memory of a derivation grows as the square of its length. */
export const MOST_PICKS = 1000;

/** Reads a link's fragment. What is missing or unknown gets its default. */
export function fromLink(fragment: string): Doc {
  const fields = new URLSearchParams(fragment);
  const choices = Object.entries(CHOICES).map(([name, labels]) => {
    const values = Object.keys(labels);
    return [name, values.find((value) => value === fields.get(name)) ?? values[0]];
  });
  const picks = fields.get("picks")?.match(/\d{1,6}|s/g) ?? [];
  return {
    ...Object.fromEntries([...choices, ...SWITCHES.map((name) => [name, fields.has(name)])]),
    text: (fields.get("text") ?? "").replace(/\r\n?/g, "\n"),
    picks: picks.slice(0, MOST_PICKS).map((pick) => (pick === "s" ? null : Number(pick))),
    input: fields.get("input") ?? "",
  };
}

export const BLANK: Doc = fromLink("");

export function toLink({ text, picks, ...settings }: Doc): string {
  const fields = new URLSearchParams();
  for (const [name, value] of Object.entries(settings)) {
    if (value !== BLANK[name as keyof Doc]) fields.set(name, value === true ? "1" : String(value));
  }
  if (picks.length > 0) fields.set("picks", picks.map((pick) => pick ?? "s").join("."));
  fields.set("text", text);
  return fields.toString();
}

const flags = (wanted: Record<string, boolean>): Options =>
  Object.keys(wanted).flatMap((name): Options => (wanted[name] ? [[name, "true"]] : []));

/** The text and how to read it, and then any further options. */
export function inputOf(doc: Doc, ...more: Options): Input {
  const { text, prelude, mode, capture } = doc;
  const reading = flags({ [mode]: mode !== "strong", capture });
  return { text, prelude, options: [["from", doc.format], ...reading, ...more] };
}

export function inputToReduce(doc: Doc, ...more: Options): Input {
  // A term that has no normal form may still have one of the other kinds.
  const goal = flags(doc.goal === "normal" ? { prove: doc.prove } : { [doc.goal]: true });
  return inputOf(doc, ...goal, ["remember", doc.remember], ...more);
}

export function inputToStep(doc: Doc): Input {
  const { rules } = doc;
  const kinds = flags({
    eta: rules === "eta",
    combinators: rules === "combinators" || rules === "ski",
  });
  const basis: Options = rules === "ski" ? [["basis", "ski"]] : [];
  return inputOf(doc, ["strategy", doc.strategy], ...kinds, ...basis);
}
