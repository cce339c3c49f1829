// What the main button does, for whichever activity is open.

import { computed, effect, untracked } from "@preact/signals";
import { type Doc, inputOf } from "./doc.ts";
import { Console, program } from "./program.ts";
import { canResume, isStale, reduce, run, stop } from "./run.ts";
import { doc, openings, update } from "./workspace.ts";

const programKey = (of: Doc): string => JSON.stringify([inputOf(of), of.io, of.input]);

export const isProgramStale = computed(
  () => !program.value || programKey(program.value.doc) !== programKey(doc.value),
);

export const mainAction = computed((): "Run" | "Stop" | "Resume" => {
  if (doc.value.activity === "program") {
    const state = program.value?.status.value.state;
    if (state === "running") return "Stop";
    return state === "stopped" && !isProgramStale.value ? "Resume" : "Run";
  }
  if (run.value?.state === "running") return "Stop";
  return canResume.value ? "Resume" : "Run";
});

function start(cause: "opening" | "run"): void {
  const of = doc.peek();
  if (of.activity === "program") program.value = of.text.trim() ? new Console(of) : undefined;
  else if (of.activity === "term" && of.text.trim()) void reduce(cause);
  else if (of.activity === "term") {
    stop();
    run.value = undefined;
  }
}

export function restart(): void {
  start("run");
}

export function takeMainAction(): void {
  const [action, { activity, view }] = [mainAction.peek(), doc.peek()];
  if (activity === "program" && action !== "Run") {
    if (action === "Stop") program.peek()?.stop();
    else void program.peek()?.resume();
  } else if (action === "Stop") stop();
  else if (activity !== "derivation") {
    // The other two views need no run, so they would show nothing of it.
    if (view === "steps" || view === "reductions") update({ view: "result" });
    if (action === "Resume") void reduce("resume");
    else restart();
  }
}

/** Changes how the text is read or reduced, and shows what comes of that. */
export function applySetting(change: Partial<Doc>): void {
  update(change);
  start("opening");
}

/** A doc runs as soon as it is opened, unless it is the one that has run or is running already. */
export function runEachOpening(): void {
  effect(() => {
    openings.value;
    untracked(() => {
      const isProgram = doc.value.activity === "program";
      if (!isProgram) program.value?.stop();
      if (isProgram ? isProgramStale.value : isStale.value) start("opening");
    });
  });
}
