// Goals whose answers would change if the engine took a `usize` for 64 bits, or a browser for a system.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { ask, launch } from "./browser.mjs";

const upTo = (count) => Array.from({ length: count }, (_, number) => number);

const CASES = [
  {
    name: "a choice among more than 32 alternatives",
    program: `w(N) --> ${upTo(50)
      .map((n) => `[w${n}], { N = ${n} }`)
      .join(
        " | ",
      )}.\nws([N|T]) --> w(N), ws(T).\nws([]) --> [].\nspend(0).\nspend(N) :- N > 0, M is N - 1, spend(M).`,
    // Look-ahead chooses among them once the trace is over.
    query: "once(spend(1500)), phrase(ws(L), [w3, w35, w49])",
    answers: ["L = [3,35,49]"],
  },
  {
    name: "undefined answers in more than 16 tables",
    program:
      ":- table win/1.\nwin(X) :- move(X, Y), tnot(win(Y)).\nmove(X, Y) :- between(1, 40, X), Y is X mod 40 + 1.\nmove(41, 42).",
    query: "member(X, [20, 41, 42]), win(X)",
    answers: ["X = 41", "X = 20, undefined"],
  },
  {
    name: "counts and codes beyond 2^32",
    program: 's --> "a" | "b".',
    query:
      "\\+ nth0(4294967296, [a], _), \\+ arg(4294967297, f(a), _), \\+ sub_atom(abc, 4294967296, 1, _, _), \\+ phrase(s, [4294967393])",
    answers: ["true"],
  },
  {
    name: "goals and terms that are deep for a worker's stack",
    program: `p :- ${"(true -> ".repeat(190)}true${" ; fail)".repeat(190)}.`,
    query: `p, X is ${"1+".repeat(5000)}1`,
    answers: ["X = 5001"],
  },
  {
    name: "the clocks",
    program: "",
    query: "get_time(_T), _T > 1.0e9, statistics(cputime, _), _ is realtime",
    answers: ["true"],
  },
  {
    name: "a file",
    program: "",
    query: "catch(open(notes, read, _), error(_, _), E = caught)",
    answers: ["E = caught"],
  },
];

let site;
let page;
before(async () => {
  site = await launch();
  ({ page } = await site.open());
});
after(() => site.close());

for (const { name, program, query, answers: expected } of CASES) {
  test(name, async () => {
    await page.fill(".cm-content", program);
    assert.deepEqual(await ask(page, query), expected);
  });
}
