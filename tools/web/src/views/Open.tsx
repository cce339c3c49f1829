// The examples, the user's earlier texts, and files.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { EXAMPLES } from "../examples.ts";
import { BLANK, CHOICES, type Doc } from "../state/doc.ts";
import { type Draft, deleteDraft, drafts } from "../state/drafts.ts";
import { chooseFile, download, openFile } from "../state/files.ts";
import { doc, open } from "../state/workspace.ts";
import { clipped, withLambdas } from "../text.ts";
import { Button } from "./controls.tsx";

const lastLine = ({ text }: Doc): string =>
  withLambdas(clipped(text.trim().split("\n").at(-1) ?? "", 60));
const when = (time: number): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function saveText({ activity, format, text }: Doc): void {
  download(activity === "derivation" ? "derivation.lc" : `${activity}.${format}`, "text/plain", [
    text,
  ]);
}

export function Open({ close }: { close: () => void }): JSX.Element {
  const [own, setOwn] = useState(drafts);
  const choose = (next: Doc, draft?: string): void => {
    open(next, draft);
    close();
  };
  const remove = (draft: Draft): void => {
    if (!confirm(`Delete your text that ends in “${lastLine(draft.doc)}”?`)) return;
    deleteDraft(draft.key);
    setOwn(drafts());
  };
  return (
    <>
      <ol class="examples">
        {EXAMPLES.map((example) => (
          <li key={example.title}>
            <button type="button" onClick={() => choose(example.doc)}>
              {example.title}
              <span class="faint">
                {example.doc.activity !== "term" && CHOICES.activity[example.doc.activity]}
              </span>
            </button>
          </li>
        ))}
      </ol>
      <h3>Your texts</h3>
      <div class="row">
        <Button onClick={() => choose({ ...BLANK, activity: doc.peek().activity })}>
          New text
        </Button>
        <Button onClick={() => chooseFile((file) => openFile(file).finally(close))}>
          Open a file…
        </Button>
        <Button onClick={() => saveText(doc.peek())}>Save as a file</Button>
      </div>
      {own.length === 0 && (
        <p class="faint">Whatever you write is listed here, and stays in this browser.</p>
      )}
      <ul class="drafts">
        {own.map((draft) => (
          <li key={draft.key}>
            <button type="button" onClick={() => choose(draft.doc, draft.key)}>
              <code>{lastLine(draft.doc)}</code>
              <span class="faint">{when(draft.time)}</span>
            </button>
            <Button
              look="quiet"
              icon="close"
              label="Delete this text"
              onClick={() => remove(draft)}
            />
          </li>
        ))}
      </ul>
    </>
  );
}
