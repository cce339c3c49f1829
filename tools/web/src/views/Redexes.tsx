// A term's text, with its redexes marked.

import type { JSX } from "preact";
import type { Span } from "../engine/protocol.ts";
import { withLambdas } from "../text.ts";

/** A redex inside more than this many others is not marked, since the browser recurses on depth. */
const MOST_NESTED = 60;

interface RedexesProps {
  term: string;
  /** In the order in which they start, an outer one before those inside it. */
  redexes: Span[];
  marked: number | null;
}

export function Redexes({ term, redexes, marked }: RedexesProps): JSX.Element {
  const letters = [...withLambdas(term)];
  let next = 0;
  const within = ([start, end]: Span, depth: number): (string | JSX.Element)[] => {
    const pieces: (string | JSX.Element)[] = [];
    let at = start;
    for (let span = redexes[next]; span && span[0] < end; span = redexes[next]) {
      const index = next++;
      if (depth >= MOST_NESTED && index !== marked) continue;
      pieces.push(
        letters.slice(at, span[0]).join(""),
        <span class={index === marked ? "redex marked" : "redex"} data-redex={index}>
          {within(span, depth + 1)}
        </span>,
      );
      at = span[1];
    }
    return [...pieces, letters.slice(at, end).join("")];
  };
  return <>{within([0, letters.length], 0)}</>;
}

/** The index of the innermost redex that an event is in. */
export function redexAt(event: Event): number | null {
  const index = (event.target as Element).closest<HTMLElement>("[data-redex]")?.dataset.redex;
  return index === undefined ? null : Number(index);
}
