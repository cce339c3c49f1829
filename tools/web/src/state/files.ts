// Files that come in and go out, and the notice that says what became of them.

import { signal } from "@preact/signals";
import { quick } from "../engine/library.ts";
import { counted, messageOf, size } from "../text.ts";
import { type Activity, BLANK, type Doc } from "./doc.ts";
import { importPack } from "./store.ts";
import { doc, open } from "./workspace.ts";

/** The text is copied into the tab's history at each keystroke. */
const MOST_TEXT_BYTES = 4 << 20;

export const notice = signal<{ text: string; isError: boolean } | undefined>(undefined);

export function tell(text: string): void {
  notice.value = { text, isError: false };
}

export function complain(error: unknown): void {
  notice.value = { text: messageOf(error), isError: true };
}

export function download(name: string, type: string, parts: BlobPart[]): void {
  const url = URL.createObjectURL(new Blob(parts, { type }));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function chooseFile(use: (file: File) => Promise<void>): void {
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.onchange = () => {
    for (const file of input.files ?? []) use(file).catch(complain);
  };
  input.click();
}

export async function openPack(file: File): Promise<void> {
  const { new_nodes, new_jobs } = await importPack(file.name, file);
  tell(
    `Imported ${file.name}: ${counted(new_nodes, "new node")}, ${counted(new_jobs, "new job")}.`,
  );
}

function activityFor(name: string, format: string): Activity {
  if (/\.lc$/i.test(name)) return "derivation";
  return ["blc", "lazyk"].includes(format) ? "program" : doc.peek().activity;
}

/** Imports a pack, and opens any other file as the command would read it with `--prelude`. */
export async function openFile(file: File): Promise<void> {
  if (/\.pack$/i.test(file.name)) return openPack(file);
  if (file.size > MOST_TEXT_BYTES) {
    throw new Error(`${file.name} is too large to edit: the limit is ${size(MOST_TEXT_BYTES)}`);
  }
  const { answer, bytes } = await quick
    .reply("open", { name: file.name }, { bytes: file })
    .catch((error: unknown) => {
      throw new Error(`cannot open ${file.name}: ${messageOf(error)}`);
    });
  notice.value = undefined;
  const format = answer.format as Doc["format"];
  open({
    ...BLANK,
    activity: activityFor(file.name, format),
    text: answer.text,
    format,
    mode: "strong",
    prelude: format === "combo",
    io: format === "lazyk" ? "lazyk" : "bytes",
    input: Array.from(new Uint8Array(await bytes.arrayBuffer()), (byte) =>
      String.fromCharCode(byte),
    ).join(""),
  });
}
