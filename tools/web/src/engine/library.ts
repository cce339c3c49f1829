// The page's side of the library's workers.

import wasmUrl from "../../generated/combo_web_bg.wasm?url";
import { type Asking, Channel } from "./channel.ts";
import type { Question, Reply, Requests } from "./protocol.ts";

let compiled: Promise<WebAssembly.Module> | undefined;

/** All the workers share one module, so it is fetched and compiled once. */
function module(): Promise<WebAssembly.Module> {
  compiled ??= fetch(wasmUrl)
    .then(async (response) => {
      if (!response.ok) throw response.status;
      // A browser keeps the machine code only of a streamed module, which must have this type.
      return response.headers.get("Content-Type") === "application/wasm"
        ? WebAssembly.compileStreaming(response)
        : WebAssembly.compile(await response.arrayBuffer());
    })
    .catch((cause: unknown) => {
      compiled = undefined;
      throw new Error(`combo's WebAssembly could not be loaded (${cause})`);
    });
  return compiled;
}

/** Lets a long request run until it is revoked. The request then stops, and keeps its work. */
export class Permit {
  readonly url: string = URL.createObjectURL(new Blob(["."]));
  isRevoked = false;

  revoke(): void {
    this.isRevoked = true;
    URL.revokeObjectURL(this.url);
  }
}

export interface Extras extends Asking {
  bytes?: Blob;
  permit?: Permit;
}

export class Library {
  readonly channel: Channel<Question, Reply>;

  constructor(name: string, mostSeconds?: number) {
    const spawn = (): Worker =>
      new Worker(new URL("./library.worker.ts", import.meta.url), {
        type: "module",
        /* @vite-ignore */ name,
      });
    this.channel = new Channel(spawn, mostSeconds);
  }

  /** The answer, with its bytes and the time that it took. */
  async reply<K extends keyof Requests>(
    ask: K,
    fields: Requests[K][0],
    extras: Extras = {},
  ): Promise<Reply<Requests[K][1]>> {
    const question: Question = {
      module: await module(),
      request: JSON.stringify({ ask, ...fields }),
      bytes: extras.bytes ?? new Blob(),
      permit: extras.permit?.url,
    };
    return (await this.channel.ask(question, extras)) as Reply<Requests[K][1]>;
  }

  async ask<K extends keyof Requests>(
    ask: K,
    fields: Requests[K][0],
    extras?: Extras,
  ): Promise<Requests[K][1]> {
    return (await this.reply(ask, fields, extras)).answer;
  }
}

/** Answers what needs no store, so that a long run holds up neither typing nor stepping. */
export const quick = new Library("quick", 15);
