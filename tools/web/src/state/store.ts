// The store lives in one worker's memory, and is saved in IndexedDB as packs.
//
// Each save has a new key, and deletes only packs whose contents it holds. A new worker merges
// the packs. So two tabs never overwrite each other's work.

import { signal } from "@preact/signals";
import { clear, delMany, getMany, keys, set } from "idb-keyval";
import { Lost } from "../engine/channel.ts";
import { Library } from "../engine/library.ts";
import type { Input, Requests } from "../engine/protocol.ts";
import { messageOf } from "../text.ts";
import { uniqueName } from "./drafts.ts";

/** A larger store takes too long to save after each run, so only a part of it is saved. */
const MOST_SAVED_WHOLE = 32 << 20;
/** A large store is saved when it has been idle this long, so that Resume seldom has to wait. */
const IDLE_MILLISECONDS = 1500;

export const storeBytes = signal<number | undefined>(undefined);
export const saving = signal<"saved" | "part" | "results" | "due" | "refused">("saved");
/** Why some of the saved work could not be read. */
export const storeTrouble = signal<string | undefined>(undefined);

const library = new Library("store");
let queue: Promise<unknown> = Promise.resolve();
/** The saved packs whose contents the worker has. */
let held: string[] = [];
/** Packs that failed or crashed the worker. They are left alone until the store is cleared. */
const unreadable = new Set<string>();
/** The last stopped run. It has no input once it has finished. */
let stopped: { address: string; input: Input | null; isSaved: boolean } | undefined;
let idle: number | undefined;

function merge(packs: [string, Blob][]): Promise<Requests["import"][1]> {
  const bytes = new Blob(packs.map(([, pack]) => pack));
  return library.ask("import", { packs: packs.map(([name, it]) => [name, it.size]) }, { bytes });
}

/** The saved packs that are wanted, and that the worker does not have yet. */
async function newPacks(isWanted: (key: string) => boolean): Promise<[string, Blob][]> {
  try {
    const isNew = (key: string): boolean => !held.includes(key) && !unreadable.has(key);
    const wanted = (await keys<string>()).filter((key) => isNew(key) && isWanted(key));
    const packs = await getMany<Blob | undefined>(wanted);
    // Another tab may just have replaced one.
    return wanted.flatMap((key, index) => (packs[index] ? [[key, packs[index]]] : []));
  } catch {
    saving.value = "refused";
    return [];
  }
}

async function mergeSaved(isWanted: (key: string) => boolean): Promise<void> {
  const packs = await newPacks(isWanted);
  // An import takes all its packs or none, so after a failure each is tried alone.
  const groups = packs.length > 0 ? [packs] : [];
  for (const group of groups) {
    try {
      await merge(group.map(([, pack]) => ["a saved pack", pack]));
      held.push(...group.map(([key]) => key));
    } catch (error) {
      if (group.length > 1 && !(error instanceof Lost)) {
        groups.push(...group.map((pack) => [pack]));
        continue;
      }
      for (const [key] of group) unreadable.add(key);
      storeTrouble.value = `some saved work was left out: ${messageOf(error)}`;
      if (error instanceof Lost) return restore();
    }
  }
}

async function restore(): Promise<void> {
  [held, stopped] = [[], undefined];
  // This shows that the worker starts, so that no pack is blamed if it does not.
  await library.ask("size", {});
  await mergeSaved((key) => !key.startsWith("stopped"));
}

/** A large stopped run takes seconds to read, so it is read only when its text is run again. */
export function recallStopped(text: string): Promise<void> {
  return mergeSaved((key) => key.startsWith("stopped") && key.endsWith(`\0${text}`));
}

/** Gives `work` the store to itself, with the saved work in it. */
export function withStore<T>(work: (library: Library) => Promise<T>): Promise<T> {
  const done = queue.then(async () => {
    if (library.channel.isFresh) await restore();
    try {
      return await work(library);
    } finally {
      if (library.channel.isFresh) await restore();
      storeBytes.value = (await library.ask("size", {})).bytes;
    }
  });
  queue = done.catch(() => {});
  return done;
}

async function savePack(
  kind: "whole" | "results" | "stopped",
  kept: Requests["export"][0]["kept"] | null,
): Promise<void> {
  const key = `${kind} ${uniqueName()}\0${kind === "stopped" ? stopped?.input?.text : ""}`;
  // Of the large stopped runs only the last is kept, whichever tab has made it.
  const known = kind === "stopped" && kept ? await keys<string>() : held;
  const needless = known.filter((other) => kind === "whole" || other.startsWith(kind));
  if (kept) await set(key, (await library.reply("export", { kept })).bytes);
  await delMany(needless);
  held = [...held.filter((other) => !needless.includes(other)), ...(kept ? [key] : [])];
}

async function save(): Promise<void> {
  let reached: typeof saving.value = "refused";
  try {
    if ((storeBytes.peek() ?? 0) <= MOST_SAVED_WHOLE) {
      await savePack("whole", "everything");
      reached = "saved";
    } else {
      await savePack("results", "results");
      reached = "results";
      if (stopped && !stopped.isSaved) {
        await savePack("stopped", stopped.input && { term: stopped.input });
        stopped.isSaved = true;
      }
      reached = "part";
    }
  } catch {
    // The footer says how far it came.
  }
  saving.value = reached;
}

/** Notes how a run has ended, for the next save of a large store. */
export function noteRun(address: string, input: Input, isStopped: boolean): void {
  if (isStopped || stopped?.address === address) {
    stopped = { address, input: isStopped ? input : null, isSaved: false };
  }
}

export function postponeSave(): void {
  clearTimeout(idle);
}

export function saveSoon(): void {
  postponeSave();
  if (saving.peek() !== "refused") saving.value = "due";
  const isLarge = (storeBytes.peek() ?? 0) > MOST_SAVED_WHOLE;
  idle = window.setTimeout(() => void withStore(save), isLarge ? IDLE_MILLISECONDS : 0);
}

export async function importPack(name: string, pack: Blob): Promise<Requests["import"][1]> {
  const report = await withStore(() => merge([[name, pack]]));
  saveSoon();
  return report;
}

export function exportPack(): Promise<Blob> {
  return withStore(async () => {
    await mergeSaved(() => true);
    return (await library.reply("export", { kept: "everything" })).bytes;
  });
}

/** Ends the worker, and with it any run. The next one has only what was saved. */
export function abandonWorker(): void {
  library.channel.end("the run was abandoned, and the store is as it was last saved");
}

export async function clearStore(): Promise<void> {
  postponeSave();
  await withStore(async () => {
    await clear().catch(() => {});
    [storeTrouble.value, saving.value] = [undefined, "saved"];
    // WebAssembly's memory never shrinks, so only a new worker gives it back.
    abandonWorker();
  });
}
