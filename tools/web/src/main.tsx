import "@fontsource-variable/inter";
import "@fontsource-variable/jetbrains-mono";
import "./styles/base.css";
import "./styles/layout.css";
import "./styles/editor.css";
import "./styles/views.css";
import { render } from "preact";
import { runEachOpening } from "./state/actions.ts";
import { complain, openFile } from "./state/files.ts";
import { watchForProblems } from "./state/problems.ts";
import { withStore } from "./state/store.ts";
import { startWorkspace } from "./state/workspace.ts";
import { App } from "./views/App.tsx";

startWorkspace();
withStore(async () => {}).catch(complain);
runEachOpening();
watchForProblems();

// These capture, so that the editor does not paste a dropped file as text.
for (const type of ["dragover", "drop"] as const) {
  const takeFiles = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    for (const file of event.dataTransfer.files) openFile(file).catch(complain);
  };
  addEventListener(type, takeFiles, { capture: true });
}

render(<App />, document.body);
