import type { JSX } from "preact";
import { scrolling } from "./controls.tsx";

const SECTIONS: Record<string, [term: string, meaning: string][]> = {
  Writing: [
    ["\\x y. body", "A function of x and y. The backslash shows as λ."],
    ["f a b", "f applied to a, and then to b."],
    ["twice f x = f (f x)", "A definition, on a line of its own. The term to reduce comes last."],
    [
      "3",
      "The Church numeral. Outside the pure mode it is an integer, with + − * / % < == and c ? a : b.",
    ],
    ["S K I B C W", "Combinators, outside the pure mode. So are D, T, U and F."],
    ["-- text", "A comment."],
  ],
  Words: [
    ["redex", "A function with its argument, ready for a step."],
    ["normal form", "A term that has no redex left."],
    [
      "machine step",
      "Run compiles a term to combinators, and counts their steps. Steps shows the term’s own.",
    ],
    ["prelude", "Ready-made booleans, numbers, pairs, lists and Y."],
    [
      "store",
      "All that combo has worked out. No step in it is taken again. A pack is a file that carries it.",
    ],
    [
      "Tromp’s diagram",
      "A lambda is a bar, its variable a line down from the bar, and an application a join.",
    ],
  ],
  Keys: [
    ["Ctrl+Enter", "Run, Stop or Resume. On a Mac, ⌘+Enter."],
    ["Ctrl+Space", "Complete a name."],
    ["Ctrl+wheel", "Zoom a picture. Drag it, or use the arrow keys, to move it."],
  ],
};

export function Help(): JSX.Element {
  return (
    <div class="stack" {...scrolling("Help")}>
      <p>
        combo works out what a term of the lambda calculus comes to. It all runs in your browser,
        and nothing that you write is sent anywhere. Your earlier texts are under Examples, and you
        can drop a file on the page.
      </p>
      {Object.entries(SECTIONS).map(([title, rows]) => (
        <section key={title}>
          <h3>{title}</h3>
          <dl class="facts help">
            {rows.map(([term, meaning]) => (
              <div key={term}>
                <dt>{title === "Writing" ? <code>{term}</code> : term}</dt>
                <dd>{meaning}</dd>
              </div>
            ))}
          </dl>
        </section>
      ))}
    </div>
  );
}
