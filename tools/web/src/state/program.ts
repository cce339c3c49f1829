// Running the open program. It has a worker of its own, and uses no store.

import { signal } from "@preact/signals";
import { Library, Permit } from "../engine/library.ts";
import type { Bytes, Fed, News } from "../engine/protocol.ts";
import { messageOf } from "../text.ts";
import { type Doc, inputOf } from "./doc.ts";
import { GROWTH_LIMIT } from "./run.ts";

/** The characters that the console keeps. */
const MOST_SHOWN = 20_000;

export type Status =
  | { state: "running" }
  | { state: "failed"; message: string }
  | ({ state: "waiting" | "stopped" | "ended"; wasAskedToStop: boolean } & Fed);

export interface Piece {
  text: string;
  isTyped: boolean;
}

const library = new Library("program");

export class Console {
  readonly status = signal<Status>({ state: "running" });
  readonly pieces = signal<Piece[]>([]);
  readonly isCut = signal(false);
  readonly hasInputEnded = signal(false);
  /** All that the program has written. */
  readonly output: Bytes[] = [];
  private readonly decoder = new TextDecoder();
  private unsent: BlobPart[];
  private permit = new Permit();

  constructor(readonly doc: Doc) {
    this.unsent = [Uint8Array.from(doc.input, (letter) => letter.charCodeAt(0))];
    library.channel.end("another program has started");
    library.ask("start", { input: inputOf(doc, GROWTH_LIMIT), io: doc.io }).then(
      () => (program.peek() === this ? this.goOn() : undefined),
      (error: unknown) => this.fail(error),
    );
  }

  /** Input that comes while the program is busy or stopped waits until the program asks for it. */
  send(bytes: BlobPart, echo: string): void {
    this.unsent.push(bytes);
    this.append({ text: echo, isTyped: true });
    if (this.status.peek().state === "waiting") void this.resume();
  }

  endInput(): void {
    this.hasInputEnded.value = true;
    if (this.status.peek().state === "waiting") void this.resume();
  }

  stop(): void {
    this.permit.revoke();
  }

  resume(): Promise<void> {
    this.stop();
    this.permit = new Permit();
    return this.goOn();
  }

  private async goOn(): Promise<void> {
    this.status.value = { state: "running" };
    const onNews = (news: News): void => {
      if (!("output" in news)) return;
      this.output.push(...news.output);
      const texts = news.output.map((bytes) => this.decoder.decode(bytes, { stream: true }));
      this.append({ text: texts.join(""), isTyped: false });
    };
    try {
      const [isLast, { permit }] = [this.hasInputEnded.peek(), this];
      const bytes = new Blob(this.unsent.splice(0));
      const fed = await library.ask("feed", { isLast }, { bytes, permit, onNews });
      const hasMore = this.unsent.length > 0 || this.hasInputEnded.peek();
      if (fed.isWaiting && hasMore) return await this.goOn();
      const state = fed.isWaiting ? "waiting" : fed.ran.stop ? "stopped" : "ended";
      this.status.value = { state, wasAskedToStop: permit.isRevoked, ...fed };
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.status.value = { state: "failed", message: messageOf(error) };
  }

  private append(piece: Piece): void {
    const kept: Piece[] = [];
    let room = MOST_SHOWN;
    for (const { text, isTyped } of [...this.pieces.peek(), piece].reverse()) {
      if (text.length > room) this.isCut.value = true;
      if (room <= 0) break;
      const rest = kept[0]?.isTyped === isTyped ? kept.shift()?.text : "";
      kept.unshift({ text: text.slice(-room) + rest, isTyped });
      room -= text.length;
    }
    this.pieces.value = kept;
  }
}

export const program = signal<Console | undefined>(undefined);
