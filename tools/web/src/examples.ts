// The examples, in the order of a first course.

import adder from "../../../data/examples/adder.combo?raw";
import thueMorse from "../../../data/examples/thue-morse.combo?raw";
import { BLANK, type Doc } from "./state/doc.ts";

const files = import.meta.glob<string>("../examples/*", {
  query: "?raw",
  import: "default",
  eager: true,
});

interface Example {
  title: string;
  doc: Doc;
}

function example(title: string, text = "", settings: Partial<Doc> = {}): Example {
  // The command's own examples show how to run them from a shell.
  return {
    title,
    doc: { ...BLANK, text: text.replace(/--\n-- \$.*\n(--.*\n)*/, "").trimEnd(), ...settings },
  };
}

const file = (name: string): string | undefined => files[`../examples/${name}`];
const program: Partial<Doc> = { activity: "program", mode: "strong", prelude: true };

export const EXAMPLES: Example[] = [
  example("Two plus three", file("first.combo")),
  example("Booleans", file("booleans.combo"), { view: "steps" }),
  example("Avoiding capture", file("capture.combo"), { view: "steps" }),
  example("Many ways, one result", file("confluence.combo"), { view: "reductions" }),
  example("The order matters", file("strategies.combo"), { view: "steps" }),
  example("Lists", file("lists.combo"), { prelude: true }),
  example("Recursion with Y", file("recursion.combo"), { prelude: true }),
  example("Combinators", file("combinators.combo"), {
    mode: "weak",
    view: "steps",
    rules: "combinators",
  }),
  example("Sharing", file("sharing.combo"), { mode: "strong", view: "graph", graph: "result" }),
  example("A cycle", file("cycle.combo"), { mode: "strong", view: "graph", rules: "combinators" }),
  example("A term that grows", file("growing.combo"), { prove: true }),
  example("Fibonacci, remembered", file("fibonacci.combo"), { mode: "strong" }),
  example("A long run", file("long-run.combo"), {
    mode: "strong",
    prelude: true,
    remember: "results",
  }),
  example("An adding machine", adder, program),
  example("An endless stream", thueMorse, { ...program, io: "bits" }),
  example("Homework", file("homework.lc"), { activity: "derivation" }),
];
