// Steps that the user picks or plays, as text and as pictures.

import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { layOut } from "../engine/graphviz.ts";
import { quick } from "../engine/library.ts";
import type { Pick, Steps as Taken } from "../engine/protocol.ts";
import { inputToStep, MOST_PICKS } from "../state/doc.ts";
import { complain, download } from "../state/files.ts";
import { doc, update } from "../state/workspace.ts";
import { counted } from "../text.ts";
import { Button, Select, scrolling } from "./controls.tsx";
import { Icon } from "./Icon.tsx";
import { Failure } from "./Message.tsx";
import { Picture } from "./Picture.tsx";
import { plotOfSizes } from "./plot.ts";
import { Redexes, redexAt } from "./Redexes.tsx";
import { Status } from "./Result.tsx";
import { useAnswer } from "./useAnswer.ts";

const PLAY_MILLISECONDS = 650;
/** The characters that an earlier line shows. */
const LONGEST_LINE = 240;

const setPicks = (picks: Pick[]): void => update({ picks: picks.slice(0, MOST_PICKS) });

function Verdict({ taken }: { taken: Taken }): JSX.Element {
  const { steps, redexes, next } = taken.choices;
  const label = steps === 0 ? "Start" : `Step ${steps}`;
  const say = (text: string): JSX.Element => (
    <Status label={label} tone="wary">
      {text}
    </Status>
  );
  if (taken.isTooLarge) return say("The term is too large for more steps. Run has no such limit.");
  if (redexes.length === 0) {
    return (
      <Status label="Normal form" tone="good">
        after {counted(steps, "step")}
      </Status>
    );
  }
  if (taken.sizes.length > MOST_PICKS)
    return say("That is as far as steps go. Run has no such limit.");
  if (next === null) return say("The strategy stops here, but you can still click a redex.");
  if (taken.isCyclic) return say("A term has come back, so these steps can go round for ever.");
  return <Status label={label}>Click an underlined redex to contract it.</Status>;
}

function Derivation({ taken, saveLatex }: { taken: Taken; saveLatex: () => void }): JSX.Element {
  const list = useRef<HTMLDivElement>(null);
  const lines = [
    ...taken.latestFirst.toReversed(),
    { term: taken.choices.term, redex: null, rule: "" },
  ];
  const first = taken.sizes.length - lines.length;
  useLayoutEffect(() => list.current?.scrollTo(0, taken ? list.current.scrollHeight : 0), [taken]);
  return (
    <section class="card derivation" aria-label="The steps so far">
      <div class="caption">
        <h3 class="grow">The steps so far</h3>
        <Button look="quiet" icon="save" onClick={saveLatex}>
          LaTeX
        </Button>
      </div>
      <div class="lines" ref={list} {...scrolling("Earlier terms")}>
        {first > 0 && (
          <p class="faint">The LaTeX also has the {counted(first, "term")} before these.</p>
        )}
        <ol>
          {lines.map(({ term, redex }, index) => {
            const letters = [...term];
            const from =
              letters.length > LONGEST_LINE ? Math.max(0, (redex?.[0] ?? 0) - LONGEST_LINE / 4) : 0;
            const isCut = letters.length > from + LONGEST_LINE;
            const rule = lines[index - 1]?.rule;
            return (
              <li key={first + index}>
                <span class="arrow">
                  {rule === "≡" ? rule : rule && "→"}
                  <sub>{rule !== "≡" && rule}</sub>
                </span>
                <code>
                  {from > 0 && "…"}
                  <Redexes
                    term={letters.slice(from, from + LONGEST_LINE).join("")}
                    redexes={redex ? [[redex[0] - from, redex[1] - from]] : []}
                    marked={null}
                  />
                  {isCut && "…"}
                </code>
              </li>
            );
          })}
        </ol>
      </div>
    </section>
  );
}

export function Steps(): JSX.Element {
  const { picks } = doc.value;
  const way = { input: inputToStep(doc.value), picks };
  const [isPlaying, setPlaying] = useState(false);
  /** A redex that the pointer or the keyboard has put in place of the strategy's. */
  const [chosen, setChosen] = useState<number | null>(null);
  const {
    value: taken,
    failure,
    isPending,
  } = useAnswer(way, (signal) => quick.ask("steps", way, { signal }));
  const tree = useAnswer(way, async (signal) =>
    layOut(await quick.ask("tree", way, { signal }), signal),
  );
  const diagram = useAnswer([way, chosen], (signal) =>
    quick.ask("diagram", { ...way, marked: chosen }, { signal }),
  );

  const count = taken && picks.length < MOST_PICKS ? taken.choices.redexes.length : 0;
  const next = count > 0 ? (taken?.choices.next ?? null) : null;
  const marked = chosen ?? next;
  const position = marked === null ? counted(count, "choice") : `Redex ${marked + 1} of ${count}`;
  const goTo = (others: Pick[]): void => {
    setChosen(null);
    setPicks(others);
  };
  const byHand = (others: Pick[]): void => {
    setPlaying(false);
    goTo(others);
  };
  const pick = (index: number | null): void => {
    if (index !== null && count > 0 && !isPending) byHand([...picks, index]);
  };

  useEffect(() => {
    if (isPending) return;
    setChosen(null);
    // The picks may have gone past the normal form.
    if (taken && picks.length >= taken.sizes.length)
      setPicks(picks.slice(0, taken.sizes.length - 1));
    if (next === null) setPlaying(false);
    if (!isPlaying || next === null) return;
    const timer = setTimeout(() => goTo([...picks, null]), PLAY_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [taken, isPending, isPlaying]);

  const play = (): void => {
    if (!isPlaying) goTo([...picks, null]);
    setPlaying(!isPlaying);
  };
  const saveLatex = (): void => {
    quick
      .ask("latex", way)
      .then((latex) => download("steps.tex", "application/x-tex", [latex, "\n"]), complain);
  };

  return (
    <>
      <div class="row">
        <span class="group">
          <Button
            icon="first"
            label="Back to the start"
            isOff={picks.length === 0}
            onClick={() => byHand([])}
          />
          <Button
            icon="back"
            label="Back"
            isOff={picks.length === 0}
            onClick={() => byHand(picks.slice(0, -1))}
          />
          <Button icon="on" isOff={marked === null} onClick={() => byHand([...picks, chosen])}>
            Step
          </Button>
          <Button icon={isPlaying ? "pause" : "play"} isOff={next === null} onClick={play}>
            {isPlaying ? "Pause" : "Play"}
          </Button>
          <Button
            icon="last"
            label="To the end"
            isOff={next === null}
            onClick={() => byHand([...picks, ...Array<Pick>(MOST_PICKS).fill(null)])}
          />
        </span>
        <Select name="strategy" label="Strategy" />
        <Select name="rules" label="Rules" />
      </div>
      {failure !== undefined && <Failure text={failure} />}
      {taken && (
        <>
          <div class="card headline" aria-busy={isPending}>
            <div class="row">
              <div class="grow" aria-live="polite">
                <Verdict taken={taken} />
              </div>
              {count > 0 && (
                <Button
                  look="quiet"
                  label={`${position}: mark the next`}
                  onClick={() => setChosen(((marked ?? -1) + 1) % count)}
                >
                  {position}
                  <Icon name="on" />
                </Button>
              )}
            </div>
            {/* biome-ignore lint/a11y: from the keyboard, the button above and Step do the same. */}
            <div
              class={`term stepping ${taken.choices.term.length > 120 ? "long" : ""}`}
              {...scrolling("The term")}
              onClick={(event) => pick(redexAt(event))}
              onMouseMove={(event) => isPlaying || isPending || setChosen(redexAt(event))}
              onMouseLeave={() => setChosen(null)}
            >
              <Redexes term={taken.choices.term} redexes={taken.choices.redexes} marked={marked} />
            </div>
          </div>
          <div class="tiles">
            <Picture title="Tree" svg={tree} marked={marked} onPick={pick} />
            <Picture title="Tromp’s diagram" svg={diagram} />
            <Derivation taken={taken} saveLatex={saveLatex} />
            <Picture title="Size" svg={{ value: plotOfSizes(taken.sizes), isPending }} />
          </div>
        </>
      )}
    </>
  );
}
