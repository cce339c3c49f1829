// Runs the library, one request at a time.

import init, { Playground } from "../../generated/combo_web.js";
import type { Bytes, Posted, Question, Reply } from "./protocol.ts";

/** A request's permit is looked at, and a program's output passed on, this often. */
const MILLISECONDS_BETWEEN_LOOKS = { least: 30, most: 100 };
/** A program is paused when it has written this much in one go. Its output may be endless. */
const MOST_OUTPUT = 1 << 20;

const post = (message: Posted<Reply>): void => self.postMessage(message);

// A busy worker gets no messages, and shared memory needs headers that a static host may not send.
// But the worker can read a blob synchronously, and the page can revoke that blob at any time.
function canRead(url: string): boolean {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", url, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

// A host's security policy may forbid blobs. Every permit would then look revoked.
const readsBlobs = canRead(URL.createObjectURL(new Blob(["."])));

let permit: string | undefined;
const unsent: Bytes[] = [];
let written = 0;
let nextLook = 0;

function sendOutput(): void {
  if (unsent.length > 0) post({ news: { output: unsent.splice(0) } });
}

/** What wasm/src/page.rs calls. */
const host = {
  progress(steps: number, bytes: number): void {
    post({ news: { steps, bytes } });
  },
  output(bytes: Bytes): void {
    unsent.push(bytes.slice());
    written += bytes.length;
  },
  mustStop(): boolean {
    if (permit === undefined) return false;
    if (written >= MOST_OUTPUT) return true;
    const started = performance.now();
    if (started < nextLook) return false;
    const isRevoked = readsBlobs && !canRead(permit);
    sendOutput();
    // The read waits for another process, which is slow on a busy machine. So it is then done less often.
    const [ended, { least, most }] = [performance.now(), MILLISECONDS_BETWEEN_LOOKS];
    nextLook = ended + Math.min(most, Math.max(least, 20 * (ended - started)));
    return isRevoked;
  },
};
Object.assign(self, { host });

let playground: Playground | undefined;

self.onmessage = async ({ data: question }: MessageEvent<Question>): Promise<void> => {
  try {
    if (!playground) {
      await init({ module_or_path: question.module });
      playground = Playground.start();
    }
    [permit, written, nextLook] = [question.permit, 0, 0];
    const given = new Uint8Array(await question.bytes.arrayBuffer());
    const started = performance.now();
    const { answer, failure } = JSON.parse(playground.ask(question.request, given));
    const milliseconds = performance.now() - started;
    if (permit !== undefined) sendOutput();
    const bytes = new Blob(unsent.splice(0));
    if (failure === undefined) post({ reply: { answer, bytes, milliseconds } });
    else post({ failure });
  } catch (error) {
    post({ crash: String(error) });
  }
};
