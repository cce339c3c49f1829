// Steps, graphs, and what can be saved or shared of them.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { combo, test } from "./playground.ts";

const TWO_REDEXES = { text: "(\\x. f x x) ((\\y. y) a)", view: "steps" };

test("any redex can be picked, and the text and both pictures follow", async ({
  playground,
  page,
}) => {
  const [term, tree] = [playground.group("The term"), playground.picture("Tree")];
  const ground = playground.picture("diagram").locator("path.redex").first();
  await playground.open(TWO_REDEXES);
  await expect(tree.locator(".marked")).toHaveClass(/redex-0/);
  const outer = (await ground.getAttribute("d")) ?? "";

  await term.locator('[data-redex="1"]').hover();
  await expect(term.locator(".marked")).toHaveText("(λy. y) a");
  await expect(tree.locator(".marked")).toHaveClass(/redex-1/);
  await expect(ground).not.toHaveAttribute("d", outer);
  await term.locator('[data-redex="1"]').click();
  await expect(term).toHaveText("(λx. f x x) a");
  await expect(tree).not.toContainText("λy");

  await tree.locator(".redex-0").click();
  await expect(term).toHaveText("f a a");
  await expect(playground.status).toHaveText("Normal formafter 2 steps");
  await expect(ground).toHaveCount(0);
  const latex = readFileSync(await playground.download("LaTeX"), "utf8");
  expect(latex).toMatch(/\\underline\{\(\\lambda y.*\n\\to_\{\\beta\}.*\n\\to_\{\\beta\}/);
  const svg = readFileSync(await playground.download("SVG", tree), "utf8");
  expect(svg).toMatch(/<svg[\s\S]*>f<\/text>/);

  await playground.press("Back");
  await playground.press("Share");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await page.goto("about:blank");
  await page.goto(link);
  await expect(term).toHaveText("(λx. f x x) a");
  await expect(playground.status).toContainText("Step 1");
});

test("it plays under a strategy", async ({ playground }) => {
  await playground.open(TWO_REDEXES);
  await playground.press("Play");
  await expect(playground.status).toHaveText("Normal formafter 3 steps");
  await playground.choose("Strategy", "Applicative order");
  await expect(playground.status).toContainText("Start");
  await playground.press("To the end");
  await expect(playground.status).toHaveText("Normal formafter 2 steps");
  await playground.press("Back");
  await expect(playground.status).toContainText("Step 1");
});

test("combinator steps are the command's, and their sizes are plotted", async ({ playground }) => {
  const text = "S (K (S I)) K a b";
  const { terms } = JSON.parse(combo("steps", "--combinators", "--json", text));
  await playground.open({ text, mode: "weak", view: "steps", rules: "combinators" });
  await playground.press("To the end");
  await expect(playground.group("Earlier terms").locator("code")).toHaveText(terms);
  const points = await playground.picture("Size").locator("polyline").getAttribute("points");
  expect(points?.split(" ")).toHaveLength(terms.length);
});

test("steps that never end come to a limit", async ({ playground }) => {
  await playground.open({ text: "(\\x. x x) (\\x. x x)", view: "steps" });
  await playground.press("Step");
  await expect(playground.status).toContainText("A term has come back");
  await playground.open({ text: "(\\x y. x x (y y)) (\\x y. x x (y y)) a", view: "steps" });
  await expect(playground.status).toContainText("Start");
  await playground.press("To the end");
  await expect(playground.status).toContainText("too large");
});

test("the graphs are drawn, and can be moved and zoomed", async ({ playground, page }) => {
  await playground.open({ text: "W D (W D)", mode: "strong", view: "graph" });
  await expect(page.locator(".edge.cycle").first()).toBeAttached();
  await playground.open({ ...TWO_REDEXES, view: "reductions" });
  await expect(playground.answers).toContainText("6 terms and 7 steps");
  const normal = page.locator(".node.normal");
  await expect(normal).toContainText("f a a");

  const box = async () => (await normal.boundingBox()) ?? { x: NaN, width: NaN };
  const before = await box();
  await playground.picture("All reductions").getByRole("img").first().press("ArrowLeft");
  await expect.poll(async () => Math.round((await box()).x - before.x)).toBe(40);
  await playground.press("Zoom in");
  await expect.poll(async () => (await box()).width / before.width).toBeGreaterThan(1.2);
});

test("a derivation is checked while it is typed", async ({ playground, page }) => {
  await playground.open({ text: "eval one : (\\x -> x) a =b> b", activity: "derivation" });
  await expect(playground.status).toHaveText("invalidone");
  await expect(page.locator(".cm-lintRange-error").first()).toBeVisible();
  await playground.editor.press("ControlOrMeta+End");
  await page.keyboard.press("Backspace");
  await page.keyboard.press("a");
  await expect(playground.status).toHaveText("validone");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
});
