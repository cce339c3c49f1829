// What the last run has come to.

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Answer, Readings, Typed } from "../engine/protocol.ts";
import { download } from "../state/files.ts";
import { type Finished, isStale, type Run, run } from "../state/run.ts";
import { abandonWorker } from "../state/store.ts";
import { clipped, counted, duration, size, withLambdas } from "../text.ts";
import { Button, scrolling } from "./controls.tsx";
import { Failure, Message } from "./Message.tsx";
import { Picture } from "./Picture.tsx";

const MOST_SHOWN = 4000;
const MOST_NAMES = 8;

const VERDICTS: Record<Answer["status"], [label: string, tone: string]> = {
  normal: ["Normal form", "good"],
  head: ["Head normal form", "good"],
  rational: ["Infinite normal form", "good"],
  cyclic: ["Never ends", "bad"],
  divergent: ["Never ends", "bad"],
  suspended: ["Stopped", "wary"],
  error: ["Error", "bad"],
};

export function Status(props: {
  label: string;
  tone?: string;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <p class="status">
      <span class={`badge ${props.tone ?? ""}`}>{props.label}</span>
      <span class="faint">{props.children}</span>
    </p>
  );
}

function Running({ steps, bytes, isStopping }: Extract<Run, { state: "running" }>): JSX.Element {
  const [isSlow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSlow(isStopping), 1000);
    return () => clearTimeout(timer);
  }, [isStopping]);
  return (
    <>
      <Status label={isStopping ? "Stopping" : "Running"} tone="busy">
        <span aria-hidden="true">
          {steps > 0 && `${counted(steps, "machine step")} · ${size(bytes)}`}
        </span>
      </Status>
      {isSlow && isStopping && (
        <p class="note warning">
          The run is still keeping its work.{" "}
          <Button look="link" onClick={abandonWorker}>
            Abandon it
          </Button>
        </p>
      )}
    </>
  );
}

function Row({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

const Code = ({ text }: { text: string }): JSX.Element => (
  <code>{clipped(text, MOST_SHOWN / 4)}</code>
);

function Chips({ number, boolean, list, names = [] }: Readings): JSX.Element {
  const named = names.length > 0 ? names.slice(0, MOST_NAMES).join(", ") : undefined;
  const all = Object.entries({ number, boolean: boolean?.toString(), list, named });
  return (
    <ul class="chips" aria-label="Readings">
      {all.map(
        ([kind, value]) =>
          value !== undefined && (
            <li key={kind}>
              {kind} <Code text={withLambdas(value)} />
            </li>
          ),
      )}
    </ul>
  );
}

function Type({ typed }: { typed: Typed }): JSX.Element {
  if (typed.status === "untypable") return <Message text={typed.message} />;
  const context = typed.context.map(([name, type]) => `${name} : ${type}`).join(", ");
  return <Code text={`${context && `${context} ⊢ `}${typed.type}`.replaceAll(" -> ", " → ")} />;
}

function Facts({ typed, finite, notations, answer }: Finished): JSX.Element {
  const free = finite?.free;
  const different = notations.filter(([, text], index) => index === 0 || text !== answer.result);
  const [combinators, ...others] = different.map(([label, text]) => (
    <Row key={label} label={label}>
      <Code text={label === "LaTeX" ? text : withLambdas(text)} />
    </Row>
  ));
  return (
    <>
      <dl class="facts">
        {typed && (
          <Row label="Type">
            <Type typed={typed} />
          </Row>
        )}
        <Row label="Free variables">{free?.length ? <Code text={free.join(", ")} /> : "None"}</Row>
        {combinators}
      </dl>
      {others.length > 0 && (
        <details>
          <summary>Other notations</summary>
          <dl class="facts">{others}</dl>
        </details>
      )}
    </>
  );
}

/** The library's remark, without what the page shows in another way. */
function remarkOn({ answer, finite, remark }: Finished): string | undefined {
  if (finite?.clipped)
    return "the result is too large to print, so this is its start, in combinators";
  const beforeProof = answer.proof ? remark?.split("\n")[0] : remark;
  return beforeProof?.replace(/^interrupted/, "stopped").replace(/^(cyclic|divergent|note): /, "");
}

function Done(finished: Finished): JSX.Element {
  const { answer, milliseconds, diagram, finite } = finished;
  const text = answer.result ?? finite?.clipped ?? null;
  const [label, tone] = finite?.clipped
    ? ["Result", "good"]
    : VERDICTS[answer.stop ? "suspended" : answer.status];
  const wasKnown = answer.steps === 0 && !answer.stop && answer.status !== "error";
  const remark = remarkOn(finished);
  return (
    <>
      <Status label={label} tone={tone}>
        {counted(answer.steps, "machine step")} ·{" "}
        {wasKnown ? "the store already knew this" : duration(milliseconds)}
      </Status>
      {text !== null && (
        <div class="card headline">
          <div class={`term ${text.length > 120 ? "long" : ""}`} {...scrolling("The result")}>
            {withLambdas(clipped(text, MOST_SHOWN))}
          </div>
          {text.length > MOST_SHOWN && (
            <p class="faint">
              This is the start of {counted(text.length, "character")}.{" "}
              <Button
                look="link"
                onClick={() => download("result.combo", "text/plain", [text, "\n"])}
              >
                Save them all
              </Button>
            </p>
          )}
          {answer.readings && <Chips {...answer.readings} />}
        </div>
      )}
      {remark && (
        <p class="note">
          <Message text={remark} />
        </p>
      )}
      {answer.proof && (
        <pre class="card headline proof">
          {withLambdas(clipped(answer.proof.text, 10 * MOST_SHOWN))}
        </pre>
      )}
      {finite && <Facts {...finished} />}
      {diagram && <Picture title="Tromp’s diagram" svg={{ value: diagram, isPending: false }} />}
    </>
  );
}

export function StaleNote(): JSX.Element | null {
  if (!isStale.value) return null;
  return (
    <p class="note">
      {run.value ? "The text has changed. Press" : "Type a term, and press"} Run, or Ctrl+Enter.
    </p>
  );
}

export function Result(): JSX.Element {
  const last = run.value;
  return (
    <>
      <StaleNote />
      <div class={`stack result ${isStale.value ? "stale" : ""}`} aria-live="polite">
        {last?.state === "running" && <Running {...last} />}
        {last?.state === "failed" && <Failure text={last.message} />}
        {last?.state === "done" && <Done {...last} />}
      </div>
    </>
  );
}
