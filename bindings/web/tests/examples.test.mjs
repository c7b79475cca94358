// Each example of the menu, against the command line. $NABLA is the command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { answers, ending, launch, repository } from "./browser.mjs";

const examples = JSON.parse(readFileSync(new URL("../src/examples.json", import.meta.url)));

function nabla(...args) {
  const command = process.env.NABLA ?? "target/debug/nabla";
  return execFileSync(command, args, { cwd: repository, encoding: "utf8" }).trimEnd().split("\n");
}

function expected({ group, file, settings: { query, strategy = "auto" } }) {
  const common = [`examples/${file}`, "--strategy", strategy];
  if (group === "Programs") return nabla(...common, "-q", query);
  const parse = (show) =>
    nabla("parse", ...common, query, "--show", show, ...(file === "calculator.pl" ? ["--chars"] : []));
  const count = Number.parseInt(parse("count")[0], 10);
  return [count === 1 ? "1 parse" : `${count} parses`, ...parse("answers").filter((line) => line !== "true")];
}

let site;
let page;
before(async () => {
  site = await launch();
  ({ page } = await site.open({ query: "true" }));
  await ending(page);
});
after(() => site.close());

for (const example of examples) {
  test(example.title, async () => {
    await page.selectOption("#examples", example.title);
    assert.deepEqual(await answers(page), expected(example));
    assert.equal(await ending(page), "complete");
  });
}
