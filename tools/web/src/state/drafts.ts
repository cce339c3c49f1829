// The user's own texts, in local storage. Each has its own key, so two tabs never overwrite each other.

import { type Doc, fromLink, toLink } from "./doc.ts";

const PREFIX = "combo.draft.";

export interface Draft {
  key: string;
  doc: Doc;
  time: number;
}

export const uniqueName = (): string => `${Date.now()}.${Math.random().toString(36).slice(2)}`;

function read(key: string): Draft {
  const link = localStorage.getItem(key) ?? "";
  return { key, doc: fromLink(link), time: Number(new URLSearchParams(link).get("time")) };
}

/** The latest first. There are none if the browser refuses storage. */
export function drafts(): Draft[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map(read).sort((one, other) => other.time - one.time);
  } catch {
    return [];
  }
}

/**
 * Saves over the draft at `key` if that still holds the text `before`, and otherwise as a new one.
 * An empty text replaces nothing. Gives the key to use next, and throws if storage is refused.
 */
export function saveDraft(doc: Doc, key: string | undefined, before: string): string | undefined {
  if (doc.text.trim() === "") return undefined;
  const own = key !== undefined && read(key).doc.text === before ? key : PREFIX + uniqueName();
  localStorage.setItem(own, `time=${Date.now()}&${toLink(doc)}`);
  return own;
}

export function deleteDraft(key: string): void {
  localStorage.removeItem(key);
}
