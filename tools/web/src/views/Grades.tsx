// The verdict on each block of a derivation.

import type { JSX } from "preact";
import type { Grade } from "../engine/protocol.ts";
import { findings } from "../state/problems.ts";
import { doc } from "../state/workspace.ts";
import { withLambdas } from "../text.ts";
import { Failure, Message } from "./Message.tsx";
import { Place } from "./SourcePane.tsx";

const TONES: Record<Grade["status"], string> = {
  valid: "good",
  undecided: "wary",
  invalid: "bad",
  error: "bad",
};

function Block({ name, status, line, column = 1, message, possible }: Grade): JSX.Element {
  return (
    <li class="card headline">
      <p class="status">
        <span class={`badge ${TONES[status]}`}>{status}</span>
        <code>{name}</code>
      </p>
      {line !== undefined && (
        <p>
          <Place line={line} column={column} /> <Message text={message ?? ""} />
        </p>
      )}
      {possible && (
        <details>
          <summary>Steps that were possible</summary>
          <pre>{withLambdas(possible.join("\n"))}</pre>
        </details>
      )}
    </li>
  );
}

export function Grades(): JSX.Element {
  const { grades, problems, text } = findings.value;
  if (!grades)
    return problems[0] && text === doc.value.text ? (
      <Failure text={problems[0].message} />
    ) : (
      <p class="faint">Checking…</p>
    );
  const valid = grades.filter((grade) => grade.status === "valid").length;
  return (
    <>
      <p aria-live="polite">
        {grades.length > 0 ? (
          `Valid blocks: ${valid} of ${grades.length}`
        ) : (
          <Message text="write a block to check, such as `eval first : (\x -> x) a =b> a`" />
        )}
      </p>
      <ul class="stack grades">
        {grades.map((grade) => (
          <Block key={`${grade.name} ${grade.line}`} {...grade} />
        ))}
      </ul>
    </>
  );
}
