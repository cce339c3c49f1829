// Reducing the open term in the store.

import { computed, signal } from "@preact/signals";
import { type Library, Permit } from "../engine/library.ts";
import type { News, Options, Reduced, Typed } from "../engine/protocol.ts";
import { messageOf } from "../text.ts";
import { type Doc, inputOf, inputToReduce } from "./doc.ts";
import { noteRun, postponeSave, recallStopped, saveSoon, withStore } from "./store.ts";
import { doc } from "./workspace.ts";

/** A runaway is stopped while the browser still has memory to spare. Resume gives it as much again. */
export const GROWTH_LIMIT: Options[number] = ["max_growth", String(512 << 20)];
const OUTPUT_LIMIT: Options[number] = ["max_output", String(8 << 20)];
/** As under `--pure`. It also holds for a run that the user has not asked for. */
const STEP_LIMIT: Options[number] = ["max_steps", "1000000"];

const NOTATIONS: Record<string, Options> = {
  Combinators: [["as", "combinators"]],
  "With names": [["as", "names"]],
  "S, K and I": [["basis", "ski"]],
  "de Bruijn": [["as", "debruijn"]],
  Binary: [["as", "blc"]],
  LaTeX: [["as", "latex"]],
};

/** The other views of a result. */
export interface Description {
  typed?: Typed | undefined;
  diagram?: string | undefined;
  notations: [label: string, text: string][];
}

export interface Finished extends Reduced, Description {
  milliseconds: number;
}

export type Run = { doc: Doc } & (
  | { state: "running"; permit: Permit; steps: number; bytes: number; isStopping: boolean }
  | ({ state: "done" } & Finished)
  | { state: "failed"; message: string }
);

export const run = signal<Run | undefined>(undefined);

/** Whether the text or its settings have changed since the last run began. */
export const isStale = computed(() => {
  const key = (of: Doc): string => JSON.stringify(inputToReduce(of));
  return !run.value || key(run.value.doc) !== key(doc.value);
});

export const canResume = computed(
  () => !isStale.value && run.value?.state === "done" && run.value.answer.stop !== undefined,
);

async function describe(library: Library, of: Doc, reduced: Reduced): Promise<Description> {
  const description: Description = { notations: [] };
  const input = (...more: Options) => ({
    input: inputOf(of, ["timeout", "1s"], ["max_output", "100000"], ...more),
  });
  // A view that does not apply, such as the bits of a term with a free name, is left out.
  const nothing = (): undefined => undefined;
  const { answer, finite } = reduced;
  if (finite?.clipped) {
    const number = await library.ask("writeResult", input(["as", "number"])).catch(nothing);
    if (number !== undefined) answer.readings = { number };
  }
  if (!finite?.isSmall) return description;
  description.typed = await library.ask("typeOfResult", input()).catch(nothing);
  // A lone integer or free name is a lone line.
  if (answer.result?.includes(" ") || of.mode === "weak") {
    description.diagram = await library.ask("diagramOfResult", input()).catch(nothing);
  }
  for (const [label, options] of Object.entries(NOTATIONS)) {
    const text = await library.ask("writeResult", input(...options)).catch(nothing);
    if (text !== undefined) description.notations.push([label, text]);
  }
  return description;
}

/** `opening` is for a doc that has just been opened or set, and `resume` lifts the limit on steps. */
export async function reduce(cause: "opening" | "run" | "resume"): Promise<void> {
  stop();
  postponeSave();
  const [of, permit] = [doc.peek(), new Permit()];
  const running = () => {
    const now = run.peek();
    return now?.state === "running" && now.permit === permit ? now : undefined;
  };
  const onNews = (news: News): void => {
    const now = running();
    if (now && "steps" in news) run.value = { ...now, ...news };
  };
  const options: Options = [GROWTH_LIMIT, OUTPUT_LIMIT];
  if (cause === "opening" || (cause === "run" && of.mode === "pure")) options.push(STEP_LIMIT);
  if (of.goal !== "rational" && of.mode !== "weak") options.push(["as", "lambda"]);
  const input = inputToReduce(of, ...options);
  run.value = { doc: of, state: "running", permit, steps: 0, bytes: 0, isStopping: false };
  try {
    await withStore(async (library) => {
      if (!running()) return;
      await recallStopped(of.text);
      const reply = await library.reply("reduce", { input }, { permit, onNews });
      const { answer: reduced, milliseconds } = reply;
      const { address, status } = reduced.answer;
      if (address) noteRun(address, input, status === "suspended");
      const description = await describe(library, of, reduced);
      if (running())
        run.value = { doc: of, state: "done", milliseconds, ...reduced, ...description };
    });
  } catch (error) {
    if (running()) run.value = { doc: of, state: "failed", message: messageOf(error) };
  }
  permit.revoke();
  if (run.peek()?.state !== "running") saveSoon();
}

export function stop(): void {
  const now = run.peek();
  if (now?.state !== "running") return;
  now.permit.revoke();
  run.value = { ...now, isStopping: true };
}
