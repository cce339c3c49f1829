// The library's messages. Their advice is marked as in wasm/src/page.rs, and becomes buttons here.

import type { JSX } from "preact";
import { applySetting } from "../state/actions.ts";
import { CHOICES, type Doc } from "../state/doc.ts";
import { doc, open } from "../state/workspace.ts";
import { withLambdas } from "../text.ts";

const WORDS: Record<string, string> = {
  resume: "press Resume to go on",
  growth: "512 MiB a run",
  memory: "the browser gives no more; clearing the store frees it",
  store: "import a pack that has it",
  rational: "Reduce to: Infinite normal form",
  results: "Remember: Results only",
  auto: "Auto",
  prove: "Prove",
  grade: "the Derivation tab",
  bits: "Bits",
  bytes: "Bytes",
  numerals: "Lazy K numerals",
};

const CHANGES: Record<string, Partial<Doc>> = {
  prelude: { prelude: true },
  pure: { mode: "pure" },
  capture: { capture: true },
  rational: { goal: "rational" },
  results: { remember: "results" },
  auto: { remember: "auto" },
  prove: { prove: true },
  bits: { io: "bits" },
  bytes: { io: "bytes" },
  numerals: { io: "lazyk" },
  ...Object.fromEntries(Object.keys(CHOICES.format).map((format) => [format, { format }])),
};

interface Part {
  words: string;
  follow?: (() => void) | undefined;
}

function adviceOf(marked: string): Part {
  const [key = "", usual = ""] = marked.split("\u0002");
  const words = Object.hasOwn(WORDS, key) ? (WORDS[key] ?? "") : usual;
  if (key === "grade")
    return { words, follow: () => open({ ...doc.peek(), activity: "derivation" }) };
  const change = Object.hasOwn(CHANGES, key) ? CHANGES[key] : undefined;
  return { words, follow: change && (() => applySetting(change)) };
}

function partsOf(message: string): Part[] {
  // The command sets further remarks on lines of their own, after `= help:` or the like.
  const plain = message.replace(/^error: /, "").replace(/\n\s*= (help|note): /g, "\n");
  // Those lines start in lower case, as a terminal has them.
  const sentences = plain.replace(/^[a-z](?=[a-z]*[ :;,])/gm, (letter) => letter.toUpperCase());
  return sentences
    .split("\u0001")
    .map((part, index) => (index % 2 ? adviceOf(part) : { words: part }));
}

/** Whether the page can do all that a remedy advises. Some things only the command can. */
export function canFollow(remedy: string): boolean {
  const keys = remedy
    .split("\u0001")
    .flatMap((part, index) => (index % 2 ? part.split("\u0002", 1) : []));
  return keys.every((key) => Object.hasOwn(WORDS, key) || Object.hasOwn(CHANGES, key));
}

export function plainText(message: string): string {
  return partsOf(message)
    .map((part) => part.words)
    .join("");
}

export function Message({ text }: { text: string }): JSX.Element {
  const quoted = (words: string): (string | JSX.Element)[] =>
    words
      .split(/`([^`\n]+)`/)
      .map((piece, index) => (index % 2 ? <code key={piece}>{withLambdas(piece)}</code> : piece));
  return (
    <span class="message">
      {partsOf(text).map(({ words, follow }) =>
        follow ? (
          <button key={words} type="button" class="button link" onClick={follow}>
            {words}
          </button>
        ) : (
          quoted(words)
        ),
      )}
    </span>
  );
}

export function Failure({ text }: { text: string }): JSX.Element {
  return (
    <p class="note error" role="alert">
      <Message text={text} />
    </p>
  );
}
