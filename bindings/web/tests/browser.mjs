// The built site in headless Chromium, served as a plain host would: from a folder, with no type for WebAssembly.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const repository = fileURLToPath(new URL("../../..", import.meta.url));

const FOLDER = "/some/folder/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

async function serve() {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://localhost");
    const name = pathname.slice(FOLDER.length) || "index.html";
    const file = join(repository, "target/playground", name);
    if (!pathname.startsWith(FOLDER) || !existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(await readFile(file));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return server;
}

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  return (
    process.env.CHROMIUM ?? paths.find(existsSync) ?? assert.fail("put chromium on PATH, or set CHROMIUM")
  );
}

export async function launch() {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic"],
  });
  const server = await serve();
  const address = `http://127.0.0.1:${server.address().port}${FOLDER}`;
  return {
    browser,
    address,
    /** Opens the site for a new visitor. `faults` gathers its errors, and its requests to anywhere else. */
    async open(sheet, options = {}) {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
      page.on(
        "request",
        (sent) =>
          sent.url().startsWith(address) || /^(blob|data):/.test(sent.url()) || faults.push(sent.url()),
      );
      await page.goto(sheet ? `${address}#${new URLSearchParams(sheet)}` : address);
      await page.waitForSelector(".cm-content");
      return { page, faults };
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** Waits for a run to end, and tells how it did. */
export function ending(page, run = "#run") {
  return page.locator(`${run}[data-ending]`).getAttribute("data-ending", { timeout: 60_000 });
}

/** The lines of the first run, once it has ended. */
export async function answers(page) {
  await ending(page);
  return page.locator("#answers ol li").allTextContents();
}

export async function ask(page, query) {
  await page.fill("#query", query);
  await page.press("#query", "Enter");
  return answers(page);
}
