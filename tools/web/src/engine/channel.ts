// A worker that takes one question at a time, and is replaced if it crashes or hangs.

import type { News, Posted } from "./protocol.ts";

/** The worker was ended, and all that it held is gone. */
export class Lost extends Error {}

export interface Asking {
  /** Says that the answer is no longer wanted. */
  signal?: AbortSignal;
  onNews?: (news: News) => void;
}

/** A worker whose answer nobody wants gets this long to finish, which is cheaper than a new one. */
const GRACE_MILLISECONDS = 400;

export class Channel<Question, Reply> {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private fail: ((error: Error) => void) | undefined;

  /** Only a worker that holds nothing of value has `mostSeconds`, and is ended for being slow. */
  constructor(
    private readonly spawn: () => Worker,
    private readonly mostSeconds?: number,
  ) {}

  /** Whether the next question goes to a new worker. */
  get isFresh(): boolean {
    return this.worker === undefined;
  }

  ask(question: Question, asking: Asking = {}): Promise<Reply> {
    const reply = this.queue.then(() => this.send(question, asking));
    this.queue = reply.catch(() => {});
    return reply;
  }

  /** Ends the worker. The next question starts another. */
  end(reason: string): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.fail?.(new Lost(reason));
  }

  private async send(question: Question, { signal, onNews }: Asking): Promise<Reply> {
    signal?.throwIfAborted();
    this.worker ??= this.spawn();
    const { worker, mostSeconds } = this;
    const timers: number[] = [];
    const endAfter = (milliseconds: number, reason: string): void => {
      timers.push(window.setTimeout(() => this.end(reason), milliseconds));
    };
    const onAbort = (): void => endAfter(GRACE_MILLISECONDS, "it was no longer wanted");
    if (mostSeconds !== undefined) {
      endAfter(1000 * mostSeconds, `this took more than ${mostSeconds} seconds, and was given up`);
      signal?.addEventListener("abort", onAbort);
    }
    try {
      return await new Promise<Reply>((resolve, reject) => {
        this.fail = reject;
        const crashed = (cause: string): void =>
          this.end(`the worker crashed (${cause}), and a new one takes its place`);
        worker.onerror = (event) => crashed(event.message || "it could not be loaded");
        worker.onmessage = ({ data }: MessageEvent<Posted<Reply>>) => {
          if ("news" in data) onNews?.(data.news);
          else if ("reply" in data) resolve(data.reply);
          else if ("failure" in data) reject(new Error(data.failure));
          else crashed(data.crash);
        };
        worker.postMessage(question);
      });
    } finally {
      this.fail = undefined;
      timers.forEach(clearTimeout);
      signal?.removeEventListener("abort", onAbort);
    }
  }
}
