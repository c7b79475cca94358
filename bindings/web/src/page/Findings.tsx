import type { VNode } from "preact";
import type { Playground } from "../state/playground";
import { Messages } from "./Messages";
import { counted } from "./wording";

/** What `nabla check` says of the program. Its notes are folded away, since a sound program has them too. */
export function Findings({ playground }: { playground: Playground }): VNode {
  const messages = playground.checker.findings.value?.messages;
  const faults = messages?.filter(({ severity }) => severity !== "note") ?? [];
  const notes = messages?.filter(({ severity }) => severity === "note") ?? [];
  const verdict = faults.length > 0 ? counted(faults.length, "problem") : "No problems found";
  return (
    <div class="findings" id="findings">
      <Messages messages={faults} playground={playground} />
      {notes.length > 0 ? (
        <details>
          <summary>{`${verdict} · ${counted(notes.length, "note")}`}</summary>
          <Messages messages={notes} playground={playground} />
        </details>
      ) : (
        faults.length === 0 && <p>{messages ? verdict : "Checking…"}</p>
      )}
    </div>
  );
}
