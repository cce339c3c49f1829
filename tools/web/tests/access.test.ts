// Every view, for axe and for a narrow screen, and the page by keyboard alone.

import { expect, type Page } from "@playwright/test";
import axe from "axe-core";
import { type Playground, test } from "./playground.ts";

/** How to reach each view from the one before it, and something that shows when it is ready. */
const VIEWS: [name: string, reach: (it: Playground) => Promise<void>, ready: string][] = [
  ["result", (it) => it.open(), ".picture svg .lambda"],
  ["examples", (it) => it.press("Examples"), "dialog"],
  ["help", (it) => it.press("Close").then(() => it.press("Help")), "dialog dl"],
  ["share", (it) => it.press("Close").then(() => it.press("Share")), "dialog input"],
  ["steps", (it) => it.press("Close").then(() => it.example("Booleans")), ".graph .marked"],
  ["reductions", (it) => it.example("Many ways"), ".graph .path"],
  ["graph", (it) => it.example("A cycle"), ".graph .cycle"],
  ["proof", (it) => it.example("A term that grows"), ".proof"],
  ["program", (it) => it.example("An adding machine"), "text=Waiting for input"],
  ["derivation", (it) => it.example("Homework"), ".grades .bad"],
  ["problems", (it) => it.open({ text: "succ (\\x x" }), ".problems .note"],
];

async function seriousFindings(page: Page): Promise<string[]> {
  const { violations } = await page.evaluate<axe.AxeResults>(
    `(window.axe || (() => { ${axe.source}; return window.axe })()).run({ resultTypes: ["violations"] })`,
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
}

// With SCREENSHOTS set to a folder, all four looks are checked, and each view is saved there.
const folder = process.env.SCREENSHOTS;
for (const [width, height] of [
  [1280, 800],
  [360, 740],
] as const) {
  for (const colorScheme of ["light", "dark"] as const) {
    if (!folder && (width === 360) !== (colorScheme === "dark")) continue;
    test(`every view is accessible and fits: ${width} pixels, ${colorScheme}`, async ({
      playground,
      page,
    }) => {
      await page.setViewportSize({ width, height });
      await page.emulateMedia({ colorScheme });
      for (const [name, reach, ready] of VIEWS) {
        await reach(playground);
        await expect(page.locator(ready).first()).toBeAttached();
        if (folder)
          await page.screenshot({
            path: `${folder}/${name}-${width}-${colorScheme}.png`,
            fullPage: true,
          });
        expect.soft(await seriousFindings(page), name).toEqual([]);
        expect
          .soft(await page.evaluate(() => document.documentElement.scrollWidth), name)
          .toBe(width);
      }
    });
  }
}

test("a term can be written and stepped by keyboard alone", async ({ playground, page }) => {
  const tabTo = async (name: RegExp): Promise<void> => {
    const focused = () =>
      document.activeElement?.ariaLabel ?? document.activeElement?.textContent ?? "";
    for (let presses = 0; !name.test(await page.evaluate(focused)); presses++) {
      expect(presses).toBeLessThan(60);
      await page.keyboard.press("Tab");
    }
  };
  await playground.open({ text: "" });
  await tabTo(/^Editor$/);
  await page.keyboard.type("(\\x. f x x) ((\\y. y) a)");
  await tabTo(/^Steps$/);
  await page.keyboard.press("Enter");
  await expect(playground.status).toContainText("Start");
  await tabTo(/^Redex 1 of 2/);
  await page.keyboard.press("Enter");
  await tabTo(/^Step$/);
  await page.keyboard.press("Enter");
  await expect(playground.group("The term")).toHaveText("(λx. f x x) a");
});
