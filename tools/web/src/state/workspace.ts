// The open texts, one for each activity. They are kept in the tab's history entry, which needs no
// storage, and lets a reload or the Back button bring them back.

import { batch, computed, signal } from "@preact/signals";
import { EXAMPLES } from "../examples.ts";
import { type Activity, BLANK, type Doc, fromLink, inputToStep, toLink } from "./doc.ts";
import { drafts, saveDraft } from "./drafts.ts";

interface Sheet {
  /** The doc as a link's fragment, so that an entry from another version of the page still reads. */
  link: string;
  /** The key of its draft, once the user has edited it. */
  draft?: string | undefined;
}

interface Workspace {
  activity: Activity;
  sheets: Partial<Record<Activity, Sheet>>;
}

const workspace = signal<Workspace>({ activity: "term", sheets: {} });

/** What the page shows. */
export const doc = signal<Doc>(BLANK);
/** Counts the times that a whole doc has taken the place of another. */
export const openings = signal(0);
/** Whether there are edits that storage has refused. */
export const isUnsaved = signal(false);
/** The index of the example whose text is open, or -1. */
export const exampleIndex = computed(() =>
  EXAMPLES.findIndex((example) => example.doc.text === doc.value.text),
);

/** The example that was open last, from which the arrows go on even after an edit. */
export const lastExample = signal(-1);

const withoutFragment = (): string => location.pathname + location.search;
let retry: number | undefined;

function record(): void {
  const replace = (): void => {
    try {
      history.replaceState(workspace.peek(), "", withoutFragment());
    } catch {
      // The second try follows.
    }
  };
  replace();
  // Browsers ignore or refuse a long burst of these calls, as when a key is held down.
  clearTimeout(retry);
  retry = window.setTimeout(replace, 1000);
}

function put(next: Doc, draft: string | undefined): void {
  const sheets = { ...workspace.peek().sheets, [next.activity]: { link: toLink(next), draft } };
  workspace.value = { activity: next.activity, sheets };
  doc.value = next;
  record();
}

function show(next: Doc, draft?: string): void {
  batch(() => {
    put(next, draft);
    openings.value++;
    if (exampleIndex.value >= 0) lastExample.value = exampleIndex.value;
  });
}

/** Changes the open doc. Its picks go when the steps that they name may no longer be the same. */
export function update(change: Partial<Doc>): void {
  const before = doc.peek();
  const next = { ...before, ...change };
  if (JSON.stringify(inputToStep(next)) !== JSON.stringify(inputToStep(before))) next.picks = [];
  let draft = workspace.peek().sheets[next.activity]?.draft;
  if (draft !== undefined || next.text !== before.text) {
    try {
      draft = saveDraft(next, draft, before.text);
      isUnsaved.value = false;
    } catch {
      isUnsaved.value = true;
    }
  }
  put(next, draft);
}

/** Opens another doc. The Back button returns to the present one. */
export function open(next: Doc, draft?: string): void {
  history.pushState(null, "", withoutFragment());
  show(next, draft);
}

export function switchTo(activity: Activity): void {
  const sheet = workspace.peek().sheets[activity];
  const isWanted = (other: { doc: Doc }): boolean => other.doc.activity === activity;
  // A draft may be open in another tab, so an edit here will make a new one.
  const first = (): Doc => (drafts().find(isWanted) ?? EXAMPLES.find(isWanted))?.doc ?? BLANK;
  show(sheet ? fromLink(sheet.link) : first(), sheet?.draft);
}

function followHistory(): void {
  const saved: Workspace | null = history.state;
  if (saved?.sheets) workspace.value = saved;
  const fragment = location.hash.slice(1);
  if (new URLSearchParams(fragment).has("text")) show(fromLink(fragment));
  else switchTo(saved?.activity ?? drafts()[0]?.doc.activity ?? "term");
}

export function linkToDoc(): string {
  return `${location.origin}${withoutFragment()}#${toLink(doc.peek())}`;
}

export function startWorkspace(): void {
  followHistory();
  addEventListener("popstate", followHistory);
  addEventListener("beforeunload", (event) => {
    if (isUnsaved.peek()) event.preventDefault();
  });
}
