// A program's output, and a line for its input.

import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { applySetting, isProgramStale } from "../state/actions.ts";
import { chooseFile, download } from "../state/files.ts";
import { type Console, program, type Status as State } from "../state/program.ts";
import { counted, size } from "../text.ts";
import { Button, Select, scrolling } from "./controls.tsx";
import { Failure, Message } from "./Message.tsx";
import { Status } from "./Result.tsx";

function Progress({ status }: { status: State }): JSX.Element {
  if (status.state === "running") return <Status label="Running" tone="busy" />;
  if (status.state === "failed") return <Failure text={status.message} />;
  const { state, ran, wasAskedToStop } = status;
  const work = `${counted(ran.steps, "step")} · ${size(ran.bytes_written)} written`;
  if (state === "waiting") return <Status label="Waiting for input">{work}</Status>;
  if (ran.status === "finished") {
    return (
      <Status label={ran.exit_code ? `Ended with code ${ran.exit_code}` : "Ended"} tone="good">
        {work}
      </Status>
    );
  }
  const paused = wasAskedToStop ? "stopped" : "paused after a megabyte of output";
  const remark = ran.stop === "interrupt" ? paused : status.remark;
  return (
    <>
      <Status label={ran.stop ? "Stopped" : "Never ends"} tone={ran.stop ? "wary" : "bad"}>
        {work}
      </Status>
      <p class="note">
        <Message text={`${remark}${ran.stop ? "; press Resume to go on" : ""}`} />
      </p>
    </>
  );
}

function Terminal({ running }: { running: Console }): JSX.Element {
  const screen = useRef<HTMLPreElement>(null);
  const line = useRef<HTMLTextAreaElement>(null);
  const [pieces, { state }] = [running.pieces.value, running.status.value];
  const isClosed = running.hasInputEnded.value || state === "ended" || state === "failed";
  useLayoutEffect(
    () => screen.current?.scrollTo(0, pieces ? screen.current.scrollHeight : 0),
    [pieces],
  );

  const send = (): void => {
    if (!line.current || isClosed) return;
    const { value } = line.current;
    // As bits, a line end would be read as one more 0.
    running.send(running.doc.io === "bits" ? value : `${value}\n`, `${value}\n`);
    line.current.value = "";
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    send();
  };
  const sendFile = async (file: File): Promise<void> => running.send(file, `(${file.name})\n`);

  return (
    <div class="card terminal">
      <div class="caption">
        <h3 class="grow">Output{running.isCut.value && ", without its start"}</h3>
        <Button
          look="quiet"
          icon="save"
          onClick={() => download("output.txt", "text/plain", running.output)}
        >
          Save
        </Button>
      </div>
      <pre ref={screen} {...scrolling("Output")}>
        {pieces.map(({ text, isTyped }) => (isTyped ? <kbd key={text}>{text}</kbd> : text))}
      </pre>
      <div class="row">
        <textarea
          ref={line}
          rows={1}
          aria-label="Input"
          placeholder={isClosed ? "The input has ended" : "Type a line of input"}
          readOnly={isClosed}
          spellcheck={false}
          autocapitalize="off"
          onKeyDown={onKeyDown}
        />
        <Button isOff={isClosed} onClick={send}>
          Send
        </Button>
        <Button isOff={isClosed} onClick={() => chooseFile(sendFile)}>
          Send a file…
        </Button>
        <Button isOff={isClosed} onClick={() => running.endInput()}>
          End input
        </Button>
      </div>
    </div>
  );
}

export function Program(): JSX.Element {
  const running = program.value;
  return (
    <>
      <div class="row">
        <Select name="io" label="Reads and writes" onChange={applySetting} />
        <span class="faint">A program maps the list of its input to the list of its output.</span>
      </div>
      {isProgramStale.value && <p class="note">Press Run, or Ctrl+Enter, to start this text.</p>}
      <div class="stack" aria-live="polite">
        {running && <Progress status={running.status.value} />}
      </div>
      {running && <Terminal running={running} />}
    </>
  );
}
