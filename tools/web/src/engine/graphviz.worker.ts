// Lays out graphs. Graphviz is large, and only this worker loads it.

import { instance } from "@viz-js/viz";
import type { Posted } from "./protocol.ts";

const graphviz = instance();
const post = (message: Posted<string>): void => self.postMessage(message);

self.onmessage = async ({ data: dot }: MessageEvent<string>): Promise<void> => {
  try {
    post({ reply: (await graphviz).renderString(dot, { format: "svg" }) });
  } catch (error) {
    post({ crash: String(error) });
  }
};
