import { defineConfig } from "vite";

export default defineConfig({
  // With relative URLs, the site works from any folder of a host.
  base: "./",
  worker: { format: "es" },
  // The page's security policy allows no inline fonts.
  build: {
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 2000,
    rolldownOptions: { checks: { pluginTimings: false } },
  },
  server: { fs: { allow: [".", "../../data"] } },
});
