// The one screen.

import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import icon from "../icon.svg";
import type { Doc } from "../state/doc.ts";
import { notice, tell } from "../state/files.ts";
import { doc, linkToDoc, switchTo, update } from "../state/workspace.ts";
import { Button, Tabs } from "./controls.tsx";
import { Dialog } from "./Dialog.tsx";
import { Grades } from "./Grades.tsx";
import { Reductions, SharedGraph } from "./Graphs.tsx";
import { Help } from "./Help.tsx";
import { Message } from "./Message.tsx";
import { Open } from "./Open.tsx";
import { Program } from "./Program.tsx";
import { Result } from "./Result.tsx";
import { SourcePane } from "./SourcePane.tsx";
import { Steps } from "./Steps.tsx";
import { StoreBar } from "./StoreBar.tsx";

const VIEWS: Record<Doc["view"], () => JSX.Element> = {
  result: Result,
  steps: Steps,
  graph: SharedGraph,
  reductions: Reductions,
};

function OutputPane(): JSX.Element {
  const { activity, view } = doc.value;
  const View = { term: VIEWS[view], program: Program, derivation: Grades }[activity];
  return (
    <section class="pane output" aria-label="Answers">
      {activity === "term" ? (
        <Tabs name="view" label="Views" onChoose={(chosen) => update({ view: chosen })} />
      ) : (
        <div class="bar">
          <h2>{activity === "program" ? "Input and output" : "Verdicts"}</h2>
        </div>
      )}
      <div class="stack view">
        <View />
      </div>
    </section>
  );
}

function Share({ close }: { close: () => void }): JSX.Element {
  const link = linkToDoc();
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(link);
      tell("The link is copied.");
    } catch {
      document.querySelector<HTMLInputElement>("dialog input")?.select();
      return;
    }
    close();
  };
  return (
    <>
      <p>This link holds the text, its settings, the view and the steps that you have taken.</p>
      <div class="row">
        <input
          class="grow"
          aria-label="Link"
          readOnly
          value={link}
          onFocus={(event) => event.currentTarget.select()}
        />
        <Button look="primary" onClick={copy}>
          Copy
        </Button>
      </div>
    </>
  );
}

function Notice(): JSX.Element {
  const now = notice.value;
  const dismiss = (): void => {
    notice.value = undefined;
  };
  useEffect(() => {
    const timer = now?.isError ? undefined : setTimeout(dismiss, 5000);
    return () => clearTimeout(timer);
  }, [now]);
  return (
    <div class="notice" role="status">
      {now && (
        <p class={`note ${now.isError ? "error" : ""}`}>
          <Message text={now.text} />
          <Button look="quiet" icon="close" label="Dismiss" onClick={dismiss} />
        </p>
      )}
    </div>
  );
}

const DIALOGS = { Examples: Open, Share, Help };

export function App(): JSX.Element {
  const [title, setTitle] = useState<keyof typeof DIALOGS>();
  const Contents = title && DIALOGS[title];
  return (
    <>
      <header>
        <h1>
          <img src={icon} alt="" width={26} height={26} /> combo
        </h1>
        <Tabs name="activity" label="Activities" onChoose={switchTo} />
        <span class="menu">
          {(Object.keys(DIALOGS) as (keyof typeof DIALOGS)[]).map((name) => (
            <Button key={name} look="quiet" onClick={() => setTitle(name)}>
              {name}
            </Button>
          ))}
        </span>
      </header>
      <main>
        <SourcePane />
        <OutputPane />
      </main>
      <StoreBar />
      <Notice />
      {title && Contents && (
        <Dialog key={title} title={title} onClose={() => setTitle(undefined)}>
          {(close) => <Contents close={close} />}
        </Dialog>
      )}
    </>
  );
}
