// How a run stands, in words.

import type { Result } from "../state/result";
import { counted } from "./wording";

const compact = new Intl.NumberFormat("en", { notation: "compact", compactDisplay: "long" });

function answerCount({ lines }: Result): number {
  return lines.filter(({ kind }) => kind === "answer").length;
}

/** What stands with the answers, though it is none. A run that was cut short is never `false`. */
export function verdictOf(result: Result): string | null {
  const count = result.forest?.count;
  if (count) return count === "inf" ? "infinitely many parses" : counted(BigInt(count), "parse");
  return result.ending === "complete" && answerCount(result) === 0 ? "false" : null;
}

export function statusOf(result: Result): string {
  const count = answerCount(result);
  const answers = count === 0 ? "no answer" : counted(count, "answer");
  const { progress } = result;
  switch (result.ending) {
    case null:
      return progress
        ? `Searching: ${compact.format(progress.steps)} steps, ${Math.ceil(progress.bytes / 2 ** 20)} MB, ${answers} so far`
        : "Running…";
    case "complete":
      return result.isSentence ? "The search is complete." : `The search is complete, with ${answers}.`;
    case "enough":
      return `These are the first ${answers}. There are more.`;
    case "limit":
      return `The search did not end within the limits. It found ${answers}.`;
    case "stopped":
      return `Stopped, with ${answers} so far.`;
    case "halted":
      return "The program has halted.";
    case "error":
      return "An error has ended the run.";
  }
}
