// Measures the site in target/playground/: its size, and how soon a new visitor sees the first answer.

import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { launch, repository } from "./tests/browser.mjs";

const VISITS = 11;

const assets = join(repository, "target/playground/assets");
for (const name of readdirSync(assets).filter((name) => extname(name) !== ".svg")) {
  const bytes = readFileSync(join(assets, name));
  console.log(`${extname(name).padEnd(6)} ${bytes.length} bytes, ${gzipSync(bytes).length} with gzip`);
}

/** Runs in the page. Its clock starts with the navigation, and is read once the answer has been painted. */
function watchForAnswer() {
  globalThis.answered = new Promise((resolve) => {
    const look = () =>
      document.querySelector("#answers .answer")
        ? setTimeout(() => resolve(performance.now()))
        : requestAnimationFrame(look);
    requestAnimationFrame(look);
  });
}

const site = await launch();
const times = [];
for (let visit = 0; visit < VISITS; visit++) {
  // Each page has a profile of its own, and so no cache.
  const page = await site.browser.newPage();
  // Opening the browser's window is no part of a visit.
  await page.waitForTimeout(1000);
  await page.addInitScript(watchForAnswer);
  await page.goto(site.address);
  times.push(Math.round(await page.evaluate(() => globalThis.answered)));
  await page.close();
}
await site.close();
console.log(
  `first answer: median ${times.toSorted((a, b) => a - b)[(VISITS - 1) / 2]} ms, of ${times.join(" ")}`,
);
