import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { answers, ask, ending, launch, repository } from "./browser.mjs";

const PICO = readFileSync(`${repository}/examples/pico.dcg`, "utf8");
const SPIN = "spin :- repeat, fail.";

let site;
before(async () => {
  site = await launch();
});
after(() => site.close());

/** A test on a page of its own, which must raise no error and fetch nothing from elsewhere. */
function visit(name, sheet, steps, options) {
  test(name, { timeout: 120_000 }, async () => {
    const { page, faults } = await site.open(sheet, options);
    try {
      await steps(page);
      assert.deepEqual(faults, []);
    } finally {
      await page.close();
    }
  });
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

visit("the page opens on Lang's figure 11, and answers other goals", null, async (page) => {
  assert.deepEqual(await answers(page), ["X = f(f(a))", "X = f(a)", "X = a"]);
  assert.deepEqual(await texts(page, ".table h3"), ["query", "q(X)", "q(f(X))"]);
  assert.deepEqual(await texts(page, ".token-variable"), ["X", "X"]);
  assert.deepEqual(await ask(page, "q(g(X))"), ["false"]);
  assert.deepEqual(await ask(page, "write(hello), sleep(0.01), X is 2 ** 70"), [
    "hello",
    "X = 1180591620717411303424",
  ]);
});

visit(
  "an error of loading or of check is shown at its line",
  { program: "p('😀', 1).\np('😀', [2).\nr :- missing.\n", query: "p(_, X)" },
  async (page) => {
    assert.deepEqual(await answers(page), ["X = 1"]);
    assert.match(await page.textContent("#answers .error"), /line 2 syntax error/);
    await page.locator("#findings .error", { hasText: /line 3 .*missing\/0/ }).waitFor();
    assert.deepEqual(await texts(page, ".cm-lintRange-error"), [")", "missing"]);

    await page.fill(".cm-content", "p(1).");
    await page.getByText("No problems found").waitFor();
    assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
  },
);

visit("stepping shows an item with its rule, its sources and its atoms", null, async (page) => {
  await ending(page);
  await press(page, "To the start");
  assert.deepEqual(await texts(page, ".item"), []);
  for (let step = 0; step < 9; step++) await press(page, "Step forward");
  await press(page, "Step back");
  assert.equal(await page.locator(".item").count(), 8);
  assert.deepEqual(await texts(page, ".item.chosen code"), ["q(f(a)) :- q(f(f(a))) •"]);
  assert.deepEqual(await texts(page, ".item.source code"), ["q(X) :- • q(f(X))", "q(f(f(a))) •"]);
  assert.equal((await texts(page, ".chosen-rule")).join(""), "q(X) :- q(f(X)).");
  assert.equal(await page.textContent(".inspector .atoms"), "<nabla.2.1(f(a)), nabla.0.0(f(a))>");

  await page.locator(".item.source").last().click();
  assert.equal((await texts(page, ".chosen-rule")).join(""), "q(f(f(a))).");
  await page.press(".stage", "ArrowLeft");
  assert.equal(await page.textContent(".position"), "7 / 11");
  await page.press(".stage", "Space");
  await page.getByText("11 / 11").waitFor();
  await page.getByLabel("Speed").selectOption("0.5");
  await press(page, "Play");
  await press(page, "Pause");
  await page.getByRole("button", { name: "Play" }).waitFor();
  assert.notEqual(await page.textContent(".position"), "11 / 11");

  await page.getByLabel("Notation").selectOption("atoms");
  await ending(page);
  await page.getByRole("tab", { name: "Items" }).click();
  assert.equal(await page.locator(".item").count(), 18);
  assert.deepEqual(await texts(page, ".item.repeat .origin"), ["push from 10; subsumed by 8"]);
});

visit(
  "the chart of a sentence grows as arcs",
  { program: PICO, query: "i see a man at home" },
  async (page) => {
    await ending(page);
    assert.deepEqual(await texts(page, ".arcs .word"), ["i", "see", "a", "man", "at", "home"]);
    await page.getByLabel("Items shown").fill("6");
    assert.deepEqual(await texts(page, ".label.finished text"), ["n → [i] •", "np → n •"]);
    assert.deepEqual(await texts(page, ".label.source text"), ["np → • n", "n → [i] •"]);
    assert.deepEqual(await texts(page, ".word.covered"), ["i"]);

    assert.deepEqual(await ask(page, "phrase(np, [a, man])"), ["true"]);
    assert.deepEqual(await texts(page, ".arcs .word"), ["a", "man"]);
    assert.deepEqual(await ask(page, "i see a at"), ["0 parses"]);
    assert.equal(await page.textContent("#answers mark"), "at");
  },
);

visit(
  "a forest marks its ambiguity, and lights up each tree",
  { program: PICO, query: "i see a man at home", view: "forest" },
  async (page) => {
    assert.deepEqual(await answers(page), ["2 parses"]);
    assert.deepEqual(await texts(page, ".vertex.ambiguous"), ["s 0–6"]);
    const faded = async () => (await texts(page, ".vertex.category.faded")).sort();
    assert.deepEqual(await faded(), ["s 0–4", "vp 1–4"]);
    await press(page, "Next tree");
    assert.deepEqual(await faded(), ["np 2–6", "vp 1–6"]);
    await page.getByRole("tab", { name: "Trees" }).click();
    assert.equal(await page.textContent(".pager .page"), "Tree 2 of 2");
    assert.deepEqual((await texts(page, ".vertex")).slice(0, 2), ["s 0–6", "s 0–4"]);
  },
);

visit(
  "paging reaches every tree once",
  { program: "e --> e, e | [n].", query: "n n n n n n n", view: "trees" },
  async (page) => {
    assert.deepEqual(await answers(page), ["132 parses"]);
    const trees = new Set();
    for (let tree = 1; tree <= 132; tree++) {
      // The next trees may still be on their way.
      while ((await page.textContent(".pager .page")) !== `Tree ${tree} of 132`)
        await page.press(".stage", "ArrowRight");
      trees.add(await page.getAttribute(".graph", "aria-label"));
    }
    assert.equal(trees.size, 132);
  },
);

visit(
  "answers come as they are found, and Stop keeps them",
  { program: `p(1). p(2) :- spin. ${SPIN}`, query: "p(X)" },
  async (page) => {
    await page.getByText(/^Searching: .* 1 answer so far/).waitFor();
    await press(page, "Stop");
    assert.equal(await ending(page), "stopped");
    assert.deepEqual(await answers(page), ["X = 1"]);
    assert.deepEqual(await ask(page, "X = alive"), ["X = alive"]);
  },
);

visit(
  "backtracking loops beside tabling, until a limit",
  { program: "p :- p.\np.", query: "p" },
  async (page) => {
    await ending(page);
    await press(page, "Compare");
    assert.equal(await ending(page, "#run-2"), "limit");
    assert.deepEqual([await answers(page), await texts(page, "#answers-2 ol li")], [["true"], []]);
    assert.match(await page.textContent("#answers-2 .error"), /(time|memory) limit/);
    assert.match(await page.textContent("#run-2 .notice"), /first 2,000 items/);
    assert.match(page.url(), /search2=depth-first/);
  },
);

visit("too much of anything gets a message", { query: "numlist(1, 100000000, L)" }, async (page) => {
  assert.equal(await ending(page), "limit");
  assert.match(await page.textContent("#answers .error"), /memory limit of 256M/);
  assert.equal((await ask(page, "between(1, inf, X)")).length, 1000);
  assert.equal(await ending(page), "enough");
  assert.equal((await ask(page, "forall(between(1, 2000, X), writeln(X))")).at(-1), "true");
  assert.match(await page.textContent("#answers .note"), /first 1000 lines/);
});

visit(
  "a trace of large terms is cut short, and the answer still comes",
  { program: "n([], 0). n([_|T], s) :- n(T, _).", query: "numlist(1, 5000, _L), n(_L, S)" },
  async (page) => {
    assert.deepEqual(await answers(page), ["S = s"]);
    assert.match(await page.textContent(".notice"), /too long/);
  },
);

visit("a link holds the state, and edits survive a reload", null, async (page) => {
  await ending(page);
  await page.fill(".cm-content", "sum(X) :- X is 1+2. % 100% & é #");
  await page.fill("#query", "sum(X)");
  await page.reload();
  await page.reload();
  assert.deepEqual(await answers(page), ["X = 3"]);

  await page.getByLabel("Strategy").selectOption("earley");
  await page.waitForURL(/strategy=earley/);
  const { page: other } = await site.open();
  await other.goto("about:blank");
  await other.goto(page.url());
  assert.deepEqual(await answers(other), ["X = 3"]);
  assert.equal(await other.textContent(".cm-content"), "sum(X) :- X is 1+2. % 100% & é #");
  assert.equal(await other.getByLabel("Strategy").inputValue(), "earley");
  await other.close();

  await page.selectOption("#examples", "A calculator");
  await page.goBack();
  await page.locator("#answers", { hasText: "X = 3" }).waitFor();
  await page.goto(`${site.address}#program=&query=X%20is%202+2`);
  await page.locator("#answers", { hasText: "X = 4" }).waitFor();
  await page.goto(`${site.address}#query=true&strategy=quick`);
  await page.locator("#answers", { hasText: "there is no strategy quick" }).waitFor();
});

visit(
  "a bare address opens the user's own program, and not a link that was only read",
  null,
  async (page) => {
    await page.fill(".cm-content", "mine(1).");
    await ask(page, "mine(X)");
    await page.goto(`${site.address}#program=theirs(2).&query=theirs(X)`);
    await page.locator("#answers", { hasText: "X = 2" }).waitFor();
    await page.getByRole("tab", { name: "Items" }).click();
    await page.goto("about:blank");
    await page.goto(site.address);
    assert.deepEqual(await answers(page), ["X = 1"]);
  },
);

visit("a worker that fails gets a message, and is replaced", null, async (page) => {
  await ending(page);
  await page.evaluate(() => {
    // Once, the worker is posted what makes it throw, as a trap would.
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (order) {
      if (order.task.kind !== "run") return post.call(this, order);
      Worker.prototype.postMessage = post;
      post.call(this, null);
    };
  });
  assert.deepEqual(await ask(page, "true"), []);
  assert.match(await page.textContent("#answers .error"), /the engine has failed/);
  assert.deepEqual(await ask(page, "X = alive"), ["X = alive"]);
});

const MARKUP = "</text><img/src=x/onerror=alert(1)><i>";

visit(
  "markup in an atom stays text",
  { program: `'${MARKUP}'(W) --> [W], { write(W) }.\np :- '${MARKUP}'.`, query: MARKUP },
  async (page) => {
    assert.deepEqual(await answers(page), ["1 parse", MARKUP, `A = '${MARKUP}'`]);
    await page.locator("#findings .error", { hasText: MARKUP }).waitFor();
    await press(page, "Step back");
    for (const name of ["Chart", "Items", "Forest", "Trees"]) {
      await page.getByRole("tab", { name }).click();
      assert.ok((await page.textContent(".stage")).includes(MARKUP), name);
      assert.equal(await page.locator("main img, main i").count(), 0, name);
    }
    await ask(page, `phrase('${MARKUP}'(_), [x]), throw('${MARKUP}')`);
    assert.ok((await page.textContent("#answers .error")).includes(MARKUP));
    assert.equal(await page.locator("main img, main i").count(), 0);
  },
);

visit(
  "a phone has no need to scroll sideways",
  { program: PICO, query: "i see a man at home", search2: "fair" },
  async (page) => {
    await ending(page, "#run-2");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true },
);
