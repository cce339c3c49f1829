// The page's time against the command's, and how soon Stop acts. tools/web/bench runs this.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { combo, type Playground, test } from "./playground.ts";

const RUNS = Number(process.env.RUNS ?? 3);
const ENGINES = {
  results: ["counter", "factorial", "numeral", "parity", "primes"],
  all: ["ackermann", "fibonacci", "queens", "sort", "tree"],
};

const median = (all: number[]): number => all.toSorted((a, b) => a - b)[all.length >> 1] ?? NaN;

/** Puts a text in a page that has just been loaded, with an empty store. */
async function prepare(playground: Playground, text: string, remember: string): Promise<void> {
  await playground.open({ text: "", mode: "strong", remember });
  await playground.press("Clear");
  await expect(playground.page.getByRole("status")).toContainText("The store is empty");
  await playground.page.reload();
  await playground.write(text);
  await expect(playground.store).toContainText("saved in this browser");
  // The check of the text would otherwise share the processor with the run.
  await playground.page.waitForTimeout(1000);
}

/** The milliseconds from a press on the main button until the page shows how the run has ended. */
function timeToAnswer(playground: Playground): Promise<number> {
  return playground.page.evaluate(async () => {
    const started = performance.now();
    document.querySelector<HTMLElement>(".primary")?.click();
    await new Promise<void>((resolve) => {
      const look = (): unknown => document.querySelector(".badge:not(.busy)") && resolve();
      new MutationObserver(look).observe(document.body, { subtree: true, childList: true });
    });
    return performance.now() - started;
  });
}

for (const [remember, names] of Object.entries(ENGINES)) {
  test(`workloads, remembering ${remember}`, async ({ playground }) => {
    test.setTimeout(0);
    const ratios: number[] = [];
    for (const name of names) {
      const file = `../../data/workloads/${name}.combo`;
      const [ours, theirs]: [number[], number[]] = [[], []];
      for (let run = 0; run < RUNS; run++) {
        await prepare(playground, readFileSync(file, "utf8"), remember);
        const started = performance.now();
        const printed = combo(
          "reduce",
          "--memory",
          "--remember",
          remember,
          "--as",
          "lambda",
          "-f",
          file,
        );
        theirs.push(performance.now() - started);
        ours.push(await timeToAnswer(playground));
        const shown = (await playground.group("The result").innerText()).replace(/…$/, "");
        expect(shown).toBe(printed.trim().replaceAll("\\", "λ").slice(0, 4000));
      }
      ratios.push(median(ours) / median(theirs));
      const times = `page ${median(ours).toFixed(0)} ms, command ${median(theirs).toFixed(0)} ms`;
      console.log(`${name}, remembering ${remember}: ${times}, ratio ${ratios.at(-1)?.toFixed(2)}`);
    }
    const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
    console.log(`geometric mean, remembering ${remember}: ${mean.toFixed(2)} (target 2)`);
  });

  test(`Stop, remembering ${remember}`, async ({ playground, page }) => {
    const times: number[] = [];
    for (let run = 0; run < 3 * RUNS; run++) {
      await prepare(playground, "(L: \\n. n < 0 ? a : goto L (n + 1)) 0", remember);
      await playground.press("Run");
      await page.waitForTimeout(200 + 37 * run);
      times.push(await timeToAnswer(playground));
      await expect(playground.answers).toContainText("Stopped after");
    }
    const [middle, most] = [median(times), Math.max(...times)].map(Math.round);
    console.log(
      `Stop, remembering ${remember}: median ${middle} ms, longest ${most} ms (target 200)`,
    );
  });
}
