// The left half: the text, what is wrong with it, and how to read and run it.

import type { JSX } from "preact";
import { EXAMPLES } from "../examples.ts";
import { applySetting, mainAction, restart, takeMainAction } from "../state/actions.ts";
import { findings, wantedPlace } from "../state/problems.ts";
import { doc, exampleIndex, isUnsaved, lastExample, open } from "../state/workspace.ts";
import { Button, Checkbox, Select, scrolling } from "./controls.tsx";
import { Editor } from "./Editor.tsx";
import { canFollow, Message } from "./Message.tsx";

export function Place({ line, column }: { line: number; column: number }): JSX.Element {
  const go = (): void => {
    wantedPlace.value = { line, column };
  };
  return (
    <Button look="link" onClick={go}>
      Line {line}
    </Button>
  );
}

function Title(): JSX.Element {
  const index = exampleIndex.value;
  const arrow = (icon: "back" | "on", label: string, offset: number): JSX.Element => {
    const other = EXAMPLES[lastExample.value + offset];
    return (
      <Button
        look="quiet"
        icon={icon}
        label={label}
        isOff={!other}
        onClick={() => other && open(other.doc)}
      />
    );
  };
  return (
    <div class="bar">
      <h2>{EXAMPLES[index]?.title ?? "Your text"}</h2>
      <span class="faint grow">
        {index >= 0 && `example ${index + 1} of ${EXAMPLES.length}`}
        {index < 0 && isUnsaved.value && "Kept in this tab only: the browser refuses to store it"}
      </span>
      {arrow("back", "Previous example", -1)}
      {arrow("on", "Next example", 1)}
    </div>
  );
}

function Problems(): JSX.Element | null {
  const { problems, grades } = findings.value;
  if (grades || problems.length === 0) return null;
  return (
    <div class="problems" {...scrolling("Problems")}>
      {problems.map(({ severity, line, column, message, help }) => (
        <p key={`${line} ${column} ${message}`} class={`note ${severity}`}>
          <Place line={line} column={column} /> <Message text={message} />
          {help.filter(canFollow).map((remedy) => (
            <span key={remedy} class="remedy">
              <Message text={remedy} />
            </span>
          ))}
        </p>
      ))}
    </div>
  );
}

function Settings(): JSX.Element {
  const action = mainAction.value;
  const isTerm = doc.value.activity === "term";
  return (
    <div class="settings">
      <div class="row">
        <Select name="mode" label="Mode" onChange={applySetting} />
        <Select name="format" label="Format" onChange={applySetting} />
        <Checkbox name="prelude" label="Prelude" onChange={applySetting} />
      </div>
      <details>
        <summary>Options</summary>
        <div class="row">
          {isTerm && <Select name="goal" label="Reduce to" onChange={applySetting} />}
          {isTerm && <Select name="remember" label="Remember" onChange={applySetting} />}
          {isTerm && doc.value.goal === "normal" && (
            <Checkbox name="prove" label="Prove that it never ends" onChange={applySetting} />
          )}
          <Checkbox
            name="capture"
            label="Binders capture names in definitions"
            onChange={applySetting}
          />
        </div>
      </details>
      <span class="actions">
        {action === "Resume" && !isTerm && (
          <Button icon="again" label="Start again" onClick={restart} />
        )}
        <Button look="primary" icon={action === "Stop" ? "stop" : "play"} onClick={takeMainAction}>
          {action}
        </Button>
      </span>
    </div>
  );
}

export function SourcePane(): JSX.Element {
  return (
    <section class="pane source" aria-label="Source">
      <Title />
      <Editor />
      <div aria-live="polite">
        <Problems />
      </div>
      {doc.value.activity !== "derivation" && <Settings />}
    </section>
  );
}
