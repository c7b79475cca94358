import type { VNode } from "preact";
import type { Playground } from "../state/playground";
import type { Result } from "../state/result";
import { Messages } from "./Messages";
import { statusOf, verdictOf } from "./status";

interface Props {
  id: string;
  playground: Playground;
  result: Result | null;
}

export function Answers({ id, playground, result }: Props): VNode {
  if (!result) {
    return (
      <div class="answers" id={id}>
        <p class="status">Type a goal or a sentence, and press Enter.</p>
      </div>
    );
  }
  const { program, query } = playground.sheet.value;
  const isStale = program !== result.question.program || query !== result.question.query;
  const verdict = verdictOf(result);
  return (
    <div class={isStale ? "answers stale" : "answers"}>
      <div id={id} class="transcript">
        <ol>
          {verdict && <li class="verdict">{verdict}</li>}
          {result.lines.map(({ kind, text }) => (
            <li class={kind}>{text}</li>
          ))}
        </ol>
        <Messages messages={result.messages} playground={playground} />
      </div>
      <p class={`status ${result.ending ?? "running"}`} role="status" aria-busy={!result.ending}>
        {isStale && result.ending
          ? "This is from before your change. Run again to see its effect."
          : statusOf(result)}
      </p>
    </div>
  );
}
