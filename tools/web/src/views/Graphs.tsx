// The store's shared graph, and the graph of all reductions.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { layOut } from "../engine/graphviz.ts";
import { quick } from "../engine/library.ts";
import { inputOf, inputToReduce, inputToStep } from "../state/doc.ts";
import { type Run, run } from "../state/run.ts";
import { withStore } from "../state/store.ts";
import { doc } from "../state/workspace.ts";
import { counted } from "../text.ts";
import { Button, Select } from "./controls.tsx";
import { Picture } from "./Picture.tsx";
import { Result, StaleNote } from "./Result.tsx";
import { useAnswer } from "./useAnswer.ts";

const FIRST_TERMS = 50;
/** Graphviz takes seconds to lay out more. */
const MOST_TERMS = 200;

function Legend({ items }: { items: Record<string, string> }): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      {Object.entries(items).map(([look, meaning]) => (
        <li key={look}>
          <span class={`swatch ${look}`} />
          {meaning}
        </li>
      ))}
    </ul>
  );
}

function StoredGraph({ last }: { last: Extract<Run, { state: "done" }> }): JSX.Element {
  const { graph } = doc.value;
  const request = {
    input: graph === "term" ? inputOf(last.doc) : inputToReduce(last.doc),
    ofResult: graph === "result",
    links: graph === "links",
  };
  const svg = useAnswer([request, last.answer.steps], async (signal) => {
    // To draw a result that the store lacks would start a run that has no Stop button.
    if (request.ofResult && last.answer.status === "suspended")
      throw new Error("there is no result yet");
    return layOut(await withStore((library) => library.ask("draw", request, { signal })), signal);
  });
  const links = request.links ? { link: "reduces to", cycle: "cycle" } : {};
  return (
    <>
      <StaleNote />
      <div class="row">
        <Select name="graph" label="Draw" />
        <Legend items={{ redex: "redex", normal: "normal form", ...links }} />
      </div>
      <Picture title="Shared graph" svg={svg} isLarge />
    </>
  );
}

export function SharedGraph(): JSX.Element {
  const last = run.value;
  return last?.state === "done" ? <StoredGraph last={last} /> : <Result />;
}

export function Reductions(): JSX.Element {
  const [most, setMost] = useState(FIRST_TERMS);
  const request = { input: inputToStep(doc.value), most };
  const { value, ...state } = useAnswer(request, async (signal) => {
    const { dot, graph } = await quick.ask("reductions", request, { signal });
    return { graph, svg: await layOut(dot, signal) };
  });
  return (
    <>
      <div class="row">
        <Select name="strategy" label="Strategy" />
        <Select name="rules" label="Rules" />
        <Legend items={{ path: "the strategy’s way", normal: "normal form" }} />
      </div>
      <Picture
        title="All reductions"
        svg={{ ...state, ...(value && { value: value.svg }) }}
        isLarge
      />
      {value && (
        <p class="faint" aria-live="polite">
          {counted(value.graph.nodes.length, "term")} and{" "}
          {counted(value.graph.edges.length, "step")}.{" "}
          {value.graph.cut.length > 0 && "A dotted term has further steps. "}
          {value.graph.cut.length > 0 && most < MOST_TERMS && (
            <Button look="link" onClick={() => setMost(2 * most)}>
              Show more
            </Button>
          )}
        </p>
      )}
    </>
  );
}
