import type { VNode } from "preact";
import type { Message } from "../engine/protocol";
import type { Playground } from "../state/playground";

interface Props {
  messages: Message[];
  playground: Playground;
}

export function Messages({ messages, playground }: Props): VNode | null {
  if (messages.length === 0) return null;
  return (
    <ul class="messages">
      {messages.map(({ severity, text, notes, help, place, excerpt }) => (
        <li class={severity}>
          <p>
            <b>{severity}</b>{" "}
            {place && (
              <button
                type="button"
                class="link"
                onClick={() => {
                  playground.destination.value = { ...place };
                }}
              >
                line {place.from[0]}
              </button>
            )}{" "}
            <Prose text={text} />
          </p>
          {excerpt && (
            <p class="excerpt">
              {excerpt[0]}
              <mark>{excerpt[1] || " "}</mark>
              {excerpt[2]}
            </p>
          )}
          {[...notes, ...(help ? [help] : [])].map((note) => (
            <p class="aside">
              <Prose text={note} />
            </p>
          ))}
        </li>
      ))}
    </ul>
  );
}

/** The engine puts code between backquotes. */
function Prose({ text }: { text: string }): VNode {
  return (
    <span>{text.split(/`([^`]+)`/).map((part, place) => (place % 2 ? <code>{part}</code> : part))}</span>
  );
}
