// Long runs, the store, and what survives a reload, a crash or a second tab.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { combo, Playground, test } from "./playground.ts";

const FIBONACCI = "fib = Y (\\fib n. n < 2 ? n : fib (n - 1) + fib (n - 2)), fib";
const WITH_INTEGERS = { mode: "strong", prelude: "1" };
const fibonacci = (n: number) => ({ text: `${FIBONACCI} ${n}`, ...WITH_INTEGERS });
const KNOWN = "0 machine steps · the store already knew this";

async function isSaved(playground: Playground): Promise<void> {
  await expect(playground.status).not.toContainText(/Running|Stopping/);
  await expect(playground.store).toContainText("saved in this browser");
}

test("the store outlives a reload, until it is cleared", async ({ playground, page }) => {
  await playground.open(fibonacci(100));
  await isSaved(playground);
  const steps = await playground.steps();
  await page.reload();
  await expect(playground.status).toContainText(KNOWN);
  await playground.write(`${FIBONACCI} 101`);
  await playground.press("Run");
  await expect(playground.group("The result")).toHaveText("573147844013817084101");
  expect(await playground.steps()).toBeLessThan(steps / 10);

  await playground.press("Clear");
  await expect(page.getByRole("status")).toContainText("The store is empty");
  await page.reload();
  await isSaved(playground);
  expect(await playground.steps()).toBeGreaterThan(steps);
});

test("a run that never ends is stopped, and goes on after a reload", async ({
  playground,
  page,
}) => {
  const counter = {
    text: "Y (\\r n. n < 0 ? a : r (n + 1)) 0",
    ...WITH_INTEGERS,
    remember: "results",
  };
  await playground.open(counter);
  await playground.press("Resume");
  await expect(playground.status).toContainText(/Running[\d,]+ machine steps/);
  // Another worker answers for the editor meanwhile.
  await playground.editor.press("ControlOrMeta+End");
  await page.keyboard.press(")");
  await expect(playground.group("Problems")).toBeVisible();
  await page.keyboard.press("Backspace");
  await playground.press("Stop");
  await expect(playground.answers).toContainText(/Stopped after [\d,]+ steps; press Resume/);
  const steps = await playground.steps();
  await isSaved(playground);
  await page.reload();
  await expect(playground.status).toContainText("Stopped");

  const folder = test.info().outputPath("store");
  combo("import", "--store", folder, await playground.download("Export pack"));
  const job = JSON.parse(combo("jobs", "--store", folder, "--json"));
  expect([job.status, job.steps]).toEqual(["suspended", steps + 2_000_000]);
});

test("a large stopped run is kept, and no step is taken twice", async ({ playground, page }) => {
  const text = "Y (\\r n. n == 0 ? done : r (n - 1)) 150000";
  const { steps } = JSON.parse(combo("reduce", "--memory", "--prelude", "--json", text));
  expect(Math.floor(steps / 1_000_000)).toBe(1);
  await playground.open({ text, ...WITH_INTEGERS });
  await expect(playground.store).toContainText("last stopped run are saved");
  await page.reload();
  await expect(playground.group("The result")).toHaveText("done");
  expect(await playground.steps()).toBe(steps - 1_000_000);
});

test("a runaway ends in a message", async ({ playground }) => {
  await playground.open({ text: "Y (\\r x. r (x x)) a", ...WITH_INTEGERS });
  await playground.press("Resume");
  await expect(playground.answers).toContainText("Stopped at the growth limit (512 MiB a run)");
});

test("packs go to and from the command", async ({ playground, page }) => {
  const [folder, pack] = [test.info().outputPath("store"), test.info().outputPath("a.pack")];
  await playground.open(fibonacci(20));
  await isSaved(playground);
  combo("import", "--store", folder, "--verify", await playground.download("Export pack"));
  expect(combo("query", "--store", folder, "--prelude", `${FIBONACCI} 20`)).toBe("6765\n");

  combo("reduce", "--store", folder, "--prelude", `${FIBONACCI} 50`);
  combo("export", "--store", folder, "-o", pack);
  await playground.drop("cut.pack", readFileSync(pack).subarray(0, 200));
  await expect(page.getByRole("status")).toContainText("Cannot import cut.pack");
  await playground.drop("a.pack", readFileSync(pack));
  await expect(page.getByRole("status")).toContainText("1 new job");
  await playground.open(fibonacci(50));
  await expect(playground.group("The result")).toHaveText("12586269025");
  await expect(playground.status).toContainText(KNOWN);
});

test("a crashed worker is replaced, and has the saved store", async ({ playground, page }) => {
  await playground.open(fibonacci(30));
  await isSaved(playground);
  for (const worker of page.workers()) {
    await worker.evaluate(() => {
      JSON.parse = () => {
        throw new WebAssembly.RuntimeError("unreachable");
      };
    });
  }
  await playground.press("Run");
  await expect(page.getByRole("alert")).toContainText("The worker crashed");
  await playground.press("Run");
  await expect(playground.status).toContainText(KNOWN);
});

test("two tabs lose neither texts nor work", async ({ playground, page, context, site }) => {
  await playground.open({ text: "", ...WITH_INTEGERS });
  await playground.write("shared");
  const other = new Playground(await context.newPage(), site);
  await other.open();
  await expect(other.editor).toHaveText("shared");
  const tabs = Object.entries({ left: playground, right: other });
  for (const [name, tab] of tabs) {
    await tab.write(`fact three ${name}`);
    await tab.press("Run");
    await expect(tab.group("The result")).toContainText(name);
    await isSaved(tab);
  }
  await other.page.close();
  await page.reload();
  await expect(playground.editor).toHaveText("fact three left");
  await expect(playground.status).toContainText(KNOWN);
  await playground.example("fact three right");
  await expect(playground.group("The result")).toContainText("right");
  await expect(playground.status).toContainText(KNOWN);
});

test("with storage refused, it runs, says so, and keeps the text", async ({ playground, page }) => {
  await page.addInitScript(() => {
    for (const name of ["localStorage", "indexedDB"]) {
      Object.defineProperty(window, name, {
        get: () => {
          throw new DOMException("refused", "SecurityError");
        },
      });
    }
  });
  await playground.open();
  await playground.write("(\\x. x) mine");
  await expect(page.getByText("Kept in this tab only")).toBeVisible();
  await page.reload();
  await expect(playground.group("The result")).toHaveText("mine");
  await expect(playground.store).toContainText("not saved");
  await playground.example("Lists");
  await page.goBack();
  await expect(playground.editor).toHaveText("(λx. x) mine");
});
