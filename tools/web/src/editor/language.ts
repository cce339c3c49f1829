// Colours, the λ sign and completion. These look only at words: the library does all the parsing.

import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  type EditorView,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
  WidgetType,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { quick } from "../engine/library.ts";
import { BLANK, inputOf } from "../state/doc.ts";
import { doc } from "../state/workspace.ts";
import { clipped } from "../text.ts";

const WORD = /(?!λ)[\p{L}_](?:(?!λ)[\p{L}\p{N}_'])*/u;
const NEXT_WORD = new RegExp(`^${WORD.source}#*`, "u");
const COMMENT = /(?:--|\/\/|(?<!\S)#(?!\d)).*/;

const language = StreamLanguage.define<{ isBinding: boolean }>({
  startState: () => ({ isBinding: false }),
  token(stream, state) {
    if (stream.sol()) state.isBinding = false;
    const isFirst = /^\s*((let|eval|conf|def)\s+)?$/.test(
      stream.string.slice(0, Math.min(stream.pos, 40)),
    );
    if (stream.eatSpace()) return null;
    if (stream.match(/^(--|\/\/|#(?!\d)).*|^\{-.*?-\}/)) return "comment";
    if (stream.match(/^"[^"]*"/)) return null;
    if (stream.match(/^[\\λ]/)) {
      state.isBinding = true;
      return "keyword";
    }
    if (stream.match(/^(let|in|rec|def|eval|conf)\b|^=[a-z*~:]+>|^<[a-z*]+=/)) return "keyword";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(NEXT_WORD)) {
      if (state.isBinding) return "variableName.local";
      const isDefined =
        isFirst && stream.match(/^[\p{L}\p{N}_' ]*(:?=(?![=>]|[a-z*~:]+>)|≡|:$)/u, false);
      return isDefined ? "variableName.definition" : null;
    }
    const endsBinders = state.isBinding && stream.match(/^(\.|->)/);
    state.isBinding = false;
    if (endsBinders) return "keyword";
    stream.next();
    return "punctuation";
  },
  languageData: { commentTokens: { line: "--" }, closeBrackets: { brackets: ["(", "["] } },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: [tags.keyword, tags.local(tags.variableName)], class: "binder" },
  { tag: tags.definition(tags.variableName), class: "defined" },
  { tag: tags.number, class: "number" },
  { tag: tags.punctuation, class: "punctuation" },
]);

class Lambda extends WidgetType {
  toDOM(): HTMLElement {
    return Object.assign(document.createElement("span"), { className: "binder", textContent: "λ" });
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

const LAMBDA = Decoration.replace({ widget: new Lambda() });
const backslashes = new MatchDecorator({
  regexp: /"[^"]*"|--.*|\\(?!lambda\b|equiv\b|left\b|right\b)/g,
  decoration: (match) => (match[0] === "\\" ? LAMBDA : null),
});

const lambdaSigns = ViewPlugin.define(
  (view: EditorView) => ({
    signs: backslashes.createDeco(view) as DecorationSet,
    update(update: ViewUpdate): void {
      this.signs = backslashes.updateDeco(update, this.signs);
    },
  }),
  { decorations: (plugin) => plugin.signs },
);

async function preludeNames(): Promise<Completion[]> {
  const { prelude, mode, activity } = doc.peek();
  if (!prelude || activity === "derivation") return [];
  const input = inputOf({ ...BLANK, prelude, mode });
  const definitions = await quick.ask("definitions", { input }).catch(() => []);
  return definitions.map(([label, value]) => ({ label, detail: clipped(value ?? "", 44) }));
}

async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const typed = context.matchBefore(WORD);
  // Most names of one letter are variables, which need no completing.
  if (!context.explicit && (!typed || typed.text.length < 2 || context.matchBefore(COMMENT)))
    return null;
  const code = context.state.doc.toString().replace(new RegExp(COMMENT, "g"), "");
  const options = await preludeNames();
  const words = new Set(code.match(new RegExp(WORD, "gu")));
  for (const known of [typed?.text ?? "", ...options.map((option) => option.label)])
    words.delete(known);
  const own = [...words].filter((word) => word.length > 1).map((label) => ({ label, boost: 1 }));
  return {
    from: typed?.from ?? context.pos,
    options: [...own, ...options],
    validFor: /^[\w']{2,}$/,
  };
}

export const comboLanguage: Extension = [
  language,
  language.data.of({ autocomplete: complete }),
  syntaxHighlighting(colours),
  lambdaSigns,
];
