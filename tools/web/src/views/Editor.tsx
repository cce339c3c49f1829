import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { effect } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { comboLanguage } from "../editor/language.ts";
import { takeMainAction } from "../state/actions.ts";
import { findings, type Problem, wantedPlace } from "../state/problems.ts";
import { doc, openings, update } from "../state/workspace.ts";
import { plainText } from "./Message.tsx";

/** The library counts characters from 1, and the editor counts UTF-16 units from 0. */
function offsetOf(text: Text, line: number, column: number): number {
  const { from, text: letters } = text.line(Math.min(line, text.lines));
  return from + [...letters].slice(0, column - 1).join("").length;
}

function underline(text: Text, { line, column, width, severity, message }: Problem): Diagnostic {
  const from = offsetOf(text, line, column);
  // A problem that has no width of its own takes the rest of its line.
  const to = offsetOf(text, line, width > 0 ? column + width : Infinity);
  return { from, to, severity, message: plainText(message) };
}

function run(): boolean {
  takeMainAction();
  return true;
}

function stateOf(text: string): EditorState {
  const extensions = [
    comboLanguage,
    history(),
    lineNumbers(),
    bracketMatching(),
    closeBrackets(),
    // Nothing is chosen until the user says so, as Enter must still start a new line.
    autocompletion({ icons: false, selectOnOpen: false }),
    placeholder("Type a term, such as (\\x. x x) (\\y. y)"),
    keymap.of([
      { key: "Mod-Enter", run },
      { key: "Tab", run: acceptCompletion },
      ...closeBracketsKeymap,
      ...defaultKeymap,
      ...historyKeymap,
    ]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": "Editor", tabindex: "0" }),
    EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged) update({ text: state.doc.toString() });
    }),
  ];
  return EditorState.create({ doc: text, extensions });
}

export function Editor(): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const view = new EditorView({ parent: parent.current ?? document.body });
    const effects = [
      effect(() => {
        openings.value;
        view.setState(stateOf(doc.peek().text));
      }),
      effect(() => {
        openings.value;
        const { text, problems } = findings.value;
        if (text !== doc.peek().text) return;
        view.dispatch(
          setDiagnostics(
            view.state,
            problems.map((it) => underline(view.state.doc, it)),
          ),
        );
      }),
      wantedPlace.subscribe((place) => {
        if (!place) return;
        const anchor = offsetOf(view.state.doc, place.line, place.column);
        view.dispatch({ selection: { anchor }, scrollIntoView: true });
        view.focus();
      }),
    ];
    return () => {
      for (const dispose of effects) dispose();
      view.destroy();
    };
  }, []);
  return <div class="editor" ref={parent} />;
}
