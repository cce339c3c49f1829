// Programs that read and write.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { test } from "./playground.ts";

test("the adder answers each line, and ends with its input", async ({ playground, page }) => {
  const input = page.getByRole("textbox", { name: "Input" });
  await playground.open();
  await playground.press("Program");
  for (const line of ["40", "2"]) {
    await expect(playground.group("Output")).toHaveText(/> $/);
    await input.fill(line);
    await input.press("Enter");
    await expect(playground.group("Output")).toContainText("= 4");
  }
  await playground.press("End input");
  await expect(playground.status).toContainText("Ended");
  expect(readFileSync(await playground.download("Save"), "utf8")).toBe("> = 40\n> = 42\n> ");
});

test("a dropped file of bits runs, with the input that follows it", async ({
  playground,
  page,
}) => {
  await playground.open();
  await playground.drop("empty.blc8", Buffer.from(""));
  await expect(page.getByRole("status")).toContainText(
    "Cannot open empty.blc8: expected more bits",
  );
  // The high bits of a space are the identity.
  await playground.drop("cat.Blc", Buffer.from(" hé"));
  await expect(playground.group("Output")).toHaveText("hé");
  await expect(playground.editor).toHaveText("0010");

  await playground.drop("tail.blc", Buffer.from("\ufeff000110000010\r\n", "utf16le"));
  await expect(playground.editor).toHaveText("000110000010");
  await page.getByRole("textbox", { name: "Input" }).fill("abc");
  await playground.press("Send");
  await expect(playground.group("Output")).toHaveText("abc\nbc");
});

test("an endless output is paused, and goes on with no byte lost", async ({ playground }) => {
  const text = "\\input. Y (\\rest. cons True (cons False (cons False rest)))";
  await playground.open({ text, activity: "program", prelude: "1", io: "bits" });
  await expect(playground.answers).toContainText("Paused after a megabyte");
  await playground.press("Resume");
  await expect(playground.status).toContainText(/2\.\d MiB/);
  const output = readFileSync(await playground.download("Save"), "utf8");
  expect(output.length).toBeGreaterThanOrEqual(2 << 20);
  expect(output.replaceAll("011", "")).toMatch(/^(01?)?$/);
});

test("a silent program can be stopped, and a wrong one gets advice", async ({ playground }) => {
  const program = { activity: "program", mode: "strong", prelude: "1" };
  await playground.open({ text: "\\input. Y (\\r n. n < 0 ? a : r (n + 1)) 0", ...program });
  await playground.press("Stop");
  await expect(playground.answers).toContainText("Stopped; press Resume");
  await playground.open({ text: "\\input. cons False nil", ...program });
  await playground.press("Bits");
  await expect(playground.group("Output")).toHaveText("1");
});
