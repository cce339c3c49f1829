// The built site, served from a folder that is not the root, and a user's ways of working it.

import { execFileSync } from "node:child_process";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { preview } from "vite";

export class Playground {
  constructor(
    readonly page: Page,
    readonly site: string,
  ) {}

  get editor(): Locator {
    return this.page.getByRole("textbox", { name: "Editor" });
  }

  get answers(): Locator {
    return this.page.getByRole("region", { name: "Answers" });
  }

  get status(): Locator {
    return this.answers.locator(".status");
  }

  get store(): Locator {
    return this.page.getByRole("contentinfo");
  }

  group(name: "The result" | "The term" | "Earlier terms" | "Output" | "Problems"): Locator {
    return this.page.getByRole("group", { name, exact: true });
  }

  picture(name: string): Locator {
    return this.page.getByRole("figure", { name });
  }

  /** Opens the page, through a link if there are fields for one. */
  async open(fields?: Record<string, string>): Promise<void> {
    await this.page.goto(fields ? `${this.site}#${new URLSearchParams(fields)}` : this.site);
  }

  async example(title: string): Promise<void> {
    await this.press("Examples");
    await this.page.getByRole("dialog").getByRole("button", { name: title }).click();
  }

  async press(name: string, within: Page | Locator = this.page): Promise<void> {
    await within.getByRole("button", { name, exact: true }).click();
  }

  async choose(name: string, label: string): Promise<void> {
    await this.page.getByRole("combobox", { name }).selectOption({ label });
  }

  async write(text: string): Promise<void> {
    await this.editor.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async drop(name: string, contents: Buffer): Promise<void> {
    const dataTransfer = await this.page.evaluateHandle(
      ({ name, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      { name, bytes: [...contents] },
    );
    await this.editor.dispatchEvent("drop", { dataTransfer });
  }

  /** Presses a button, and gives the path of the file that it saves. */
  async download(name: string, within?: Locator): Promise<string> {
    const [file] = await Promise.all([
      this.page.waitForEvent("download"),
      this.press(name, within),
    ]);
    return file.path();
  }

  /** The count in the status line. */
  async steps(): Promise<number> {
    const digits = (await this.status.innerText()).match(/([\d,]+) machine steps?/)?.[1] ?? "";
    return Number.parseInt(digits.replaceAll(",", ""), 10);
  }
}

/** What the command prints. */
export function combo(...words: string[]): string {
  return execFileSync(process.env.COMBO ?? "combo", words, {
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 1 << 28,
  });
}

export const test = base.extend<{ playground: Playground }, { site: string }>({
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this.
    async ({}, use) => {
      const server = await preview({
        base: "/some/folder/",
        preview: { host: "127.0.0.1", port: 0 },
      });
      await use(server.resolvedUrls?.local[0] ?? "");
      await server.close();
    },
    { scope: "worker" },
  ],
  // Every test also checks that nothing throws, and that no request leaves the site's folder.
  playground: async ({ page, context, site }, use) => {
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(String(error.error().stack)));
    context.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(site) && !url.startsWith("blob:")) faults.push(url);
    });
    page.on("dialog", (dialog) => dialog.accept());
    await use(new Playground(page, site));
    expect(faults).toEqual([]);
  },
});
