// What is wrong with the open text. It is looked for whenever typing pauses.

import { computed, effect, signal } from "@preact/signals";
import { quick } from "../engine/library.ts";
import type { Diagnostic, Grade, Input } from "../engine/protocol.ts";
import { messageOf } from "../text.ts";
import { inputOf } from "./doc.ts";
import { doc } from "./workspace.ts";

export const TYPING_MILLISECONDS = 250;

export interface Problem extends Diagnostic {
  severity: "error" | "warning";
}

export interface Findings {
  /** The text that they are about. */
  text: string;
  problems: Problem[];
  grades?: Grade[];
}

export const findings = signal<Findings>({ text: "", problems: [] });
/** A place in the text to which the editor should go. */
export const wantedPlace = signal<{ line: number; column: number } | undefined>(undefined);

const START = { line: 1, column: 1, width: 0, help: [] };

async function check(input: Input, signal: AbortSignal): Promise<Findings> {
  const { text } = input;
  if (text.trim() === "") return { text, problems: [] };
  const { error, warnings } = await quick.ask("check", { input }, { signal });
  const problems = warnings.map((warning): Problem => ({ ...warning, severity: "warning" }));
  return { text, problems: error ? [{ ...error, severity: "error" }] : problems };
}

async function grade(text: string, signal: AbortSignal): Promise<Findings> {
  const grades = await quick.ask("grade", { text }, { signal });
  const problems = grades.flatMap(({ status, line = 1, column = 1, message = "" }): Problem[] => {
    const severity = status === "undecided" ? "warning" : "error";
    return status === "valid" ? [] : [{ ...START, line, column, message, severity }];
  });
  return { text, problems, grades };
}

export function watchForProblems(): void {
  const subject = computed(() => JSON.stringify([doc.value.activity, inputOf(doc.value)]));
  effect(() => {
    const [activity, input]: [string, Input] = JSON.parse(subject.value);
    const controller = new AbortController();
    const { signal } = controller;
    const look = async (): Promise<void> => {
      const { text } = input;
      const looking = activity === "derivation" ? grade(text, signal) : check(input, signal);
      const found = await looking.catch((error: unknown): Findings => {
        return { text, problems: [{ ...START, message: messageOf(error), severity: "error" }] };
      });
      if (!signal.aborted) findings.value = found;
    };
    const timer = setTimeout(look, TYPING_MILLISECONDS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  });
}
