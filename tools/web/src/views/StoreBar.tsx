// The store's size, and the ways in and out of it.

import type { JSX } from "preact";
import { chooseFile, complain, download, openPack, tell } from "../state/files.ts";
import { run } from "../state/run.ts";
import { clearStore, exportPack, saving, storeBytes, storeTrouble } from "../state/store.ts";
import { size } from "../text.ts";
import { Button } from "./controls.tsx";

const SAVING: Record<typeof saving.value, string> = {
  saved: "saved in this browser",
  part: "its results and last stopped run are saved in this browser",
  results: "its results are saved in this browser, but the stopped run did not fit",
  due: "saving…",
  refused: "not saved, as the browser refuses to store it",
};

function clear(): void {
  if (!confirm("Forget all that combo has worked out? Your texts stay.")) return;
  clearStore().then(() => tell("The store is empty."), complain);
}

function save(): void {
  exportPack().then((pack) => download("store.pack", "application/octet-stream", [pack]), complain);
}

export function StoreBar(): JSX.Element {
  const [bytes, isOff] = [storeBytes.value, run.value?.state === "running"];
  return (
    <footer>
      <p class="grow">
        <b>Store</b>{" "}
        {bytes === undefined
          ? "opening…"
          : `${size(bytes)} · ${storeTrouble.value ?? SAVING[saving.value]}`}
      </p>
      <span>
        <Button look="quiet" isOff={isOff} onClick={save}>
          Export pack
        </Button>
        <Button look="quiet" isOff={isOff} onClick={() => chooseFile(openPack)}>
          Import pack…
        </Button>
        <Button look="quiet" isOff={isOff} onClick={clear}>
          Clear
        </Button>
      </span>
    </footer>
  );
}
