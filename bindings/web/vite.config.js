import { defineConfig } from "vite";

export default defineConfig({
  // So that the site works from any folder of any host.
  base: "./",
  build: { outDir: "../../target/playground", emptyOutDir: true, license: { fileName: "licences.txt" } },
  server: { fs: { allow: [".", "../../examples"] } },
});
