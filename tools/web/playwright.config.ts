import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests",
  testMatch: process.env.COMBO_BENCH ? "*.bench.ts" : "*.test.ts",
  fullyParallel: true,
  workers: process.env.COMBO_BENCH ? 1 : 2,
  reporter: "dot",
  // These are generous, as the tests must pass on a loaded machine.
  timeout: 240_000,
  expect: { timeout: 60_000 },
  use: {
    viewport: { width: 1280, height: 800 },
    launchOptions: { executablePath: process.env.CHROMIUM ?? "" },
  },
});
