// Writing a term, and reading its result.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { test } from "./playground.ts";

test("it opens on a pure example that has run, and loads little", async ({
  playground,
  context,
}) => {
  const files = new Set<string>();
  context.on("request", (request) => files.add(request.url().replace(playground.site, "")));
  await playground.open();
  await expect(playground.group("The result")).toHaveText("λx y. x (x (x (x (x y))))");
  await expect(playground.answers).toContainText("number 5");
  await expect(playground.answers).toContainText("(a → a) → a → a");
  await expect(playground.page.getByRole("combobox", { name: "Mode" })).toHaveValue("pure");
  expect(await playground.page.evaluate(() => crossOriginIsolated)).toBe(false);

  const loaded = [...files].filter((file) => !file.startsWith("blob:"));
  const sizes = loaded.map((file) => gzipSync(readFileSync(`dist/${file || "index.html"}`)).length);
  expect(loaded.join()).toContain(".wasm");
  expect(loaded.join()).not.toContain("graphviz");
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1_500_000);
});

test("it runs on a host that does not know WebAssembly's type", async ({ playground, page }) => {
  await page.route("**/*.wasm", async (route) =>
    route.fulfill({ response: await route.fetch(), contentType: "application/octet-stream" }),
  );
  await playground.open();
  await expect(playground.answers).toContainText("number 5");
});

test("each example shows what it says", async ({ playground }) => {
  const shown = [
    "number 5",
    "and (not false) (or false true)",
    "(λx y. x y) y",
    "f a a",
    "first a omega",
    "list [1, 4, 9]",
    "number 6",
    "S (K (S I)) (S (K K) I) a b",
    /Shared graphSVG\s+x\s+$/,
    "W D (W D)",
    "so the reduction never ends",
    "354224848179261915075",
    "Stopped at the step limit",
    "Waiting for input",
    "01101001100101101001011001101001",
    "Valid blocks: 1 of 2",
  ];
  await playground.open();
  for (const [index, text] of shown.entries()) {
    await expect(
      playground.page.getByText(`Example ${index + 1} of ${shown.length}`),
    ).toBeVisible();
    await expect(playground.answers).toContainText(text);
    if (index < shown.length - 1) await playground.press("Next example");
  }
});

test("a typed term runs, with its type, free variables and combinators", async ({
  playground,
  page,
}) => {
  await playground.open({ text: "" });
  await playground.editor.pressSequentially("(\\x y. x y y) g");
  await expect(playground.editor).toHaveText("(λx y. x y y) g");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(playground.group("The result")).toHaveText("λx. g x x");
  await expect(page.getByRole("definition")).toHaveText([/^g : a → a → b ⊢ a → b$/, "g", /^W /]);
});

test("errors and warnings show in place, and their advice can be followed", async ({
  playground,
  page,
}) => {
  await playground.open({ text: "𝑥 = a\nf 𝑥 ) b" });
  await expect(page.locator(".cm-lintRange-error")).toHaveText(")");
  await expect(playground.group("Problems")).toContainText("Line 2");
  await playground.write("succ two");
  await expect(page.locator(".cm-lintRange-warning").first()).toHaveText("succ");
  await playground.group("Problems").getByRole("button", { name: "the prelude" }).first().click();
  await expect(playground.answers).toContainText("number 3");
  await expect(playground.group("Problems")).toBeHidden();
});

test("names are completed from the text and the prelude", async ({ playground, page }) => {
  await playground.open({ text: "", prelude: "1" });
  await playground.write("isOdd = a\n");
  await playground.editor.pressSequentially("is");
  const options = page.getByRole("listbox").getByRole("option");
  await expect(options.first()).toHaveText("isOdd");
  await options.filter({ hasText: /^isZeroλn\./ }).click();
  await expect(playground.editor).toHaveText("isOdd = aisZero");
});

test("the format, the mode and the goal change the answer", async ({ playground }) => {
  const result = playground.group("The result");
  await playground.open({ text: "\\xy.fxy", format: "textbook" });
  await expect(result).toHaveText("λx y. f x y");
  await playground.choose("Mode", "βη, with integers");
  await expect(result).toHaveText("f");
  await playground.open({ text: "Y f", mode: "strong", prelude: "1" });
  await playground.press("Reduce to: Infinite normal form");
  await expect(result).toHaveText("L0: f (goto L0)");
});

test("a stop offers to seek a proof, which is then shown", async ({ playground }) => {
  await playground.open({ text: "M = S (S S) S, M M M", mode: "weak" });
  await playground.press("Prove");
  await expect(playground.status).toContainText("Never ends");
  await expect(playground.answers).toContainText("The term has no normal form, as a model shows");
  await expect(playground.answers.locator("pre")).toContainText("S (S S) S");
});

test("a huge result is clipped, and can be saved whole", async ({ playground }) => {
  await playground.open({ text: "2 2 2 2" });
  await expect(playground.answers).toContainText("number 65536");
  expect((await playground.group("The result").innerText()).length).toBeLessThan(5000);
  const saved = readFileSync(await playground.download("Save them all"), "utf8");
  expect(saved.match(/x/g)).toHaveLength(65537);
});

test("names and links stay text", async ({ playground, page }) => {
  const name = "<img src=x onerror=alert(1)>&amp;";
  await playground.open({ text: `(\\x. x) "${name}"`, mode: "<img>", view: "constructor" });
  await expect(playground.group("The result")).toContainText(name);
  for (const view of ["Steps", "Shared graph", "All reductions"]) {
    await playground.press(view);
    await expect(page.locator(".graph")).toContainText("<img src=x");
    await expect(page.locator("img[onerror]")).toHaveCount(0);
  }
});
