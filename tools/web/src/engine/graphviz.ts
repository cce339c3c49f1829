import { Channel } from "./channel.ts";

const channel = new Channel<string, string>(
  () => new Worker(new URL("./graphviz.worker.ts", import.meta.url), { type: "module" }),
  30,
);

/** A graph in DOT, as SVG. */
export function layOut(dot: string, signal: AbortSignal): Promise<string> {
  return channel.ask(dot, { signal });
}
