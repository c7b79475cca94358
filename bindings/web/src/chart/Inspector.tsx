import type { VNode } from "preact";
import type { Focus } from "./focus";
import { Atoms, DottedRule } from "./ItemText";

const STEPS: Record<string, string> = {
  start: "The run begins with this.",
  predict: "An item waits for the head of this rule, so the rule is tried.",
  match: "A fact fits the goal that an item waits for.",
  scan: "The dot moves past the next word.",
  complete: "The dot moves past what another item has finished.",
  test: "The dot moves past a built-in, a negation or a cut.",
  shift: "The next word goes on the stack.",
  reduce: "The symbols on top of the stack make up a rule.",
  init: "The stack starts with this.",
  push: "An atom goes on the stack.",
  horizontal: "The atom on top of the stack is rewritten.",
  pop: "The top two atoms of the stack become one.",
};

interface Props {
  focus: Focus;
  picture: "arcs" | "tables" | "list";
}

/** The chosen item in full. Until there is one, the key to the picture. */
export function Inspector({ focus: { chosen, choose }, picture }: Props): VNode {
  if (!chosen) return <Key picture={picture} />;
  const link = (number: number, light: string) => (
    <button
      type="button"
      class={`chip ${light}`}
      aria-label={`Item ${number}`}
      onClick={() => choose(number)}
    >
      {number}
    </button>
  );
  return (
    <dl class="inspector" aria-live="polite">
      <dt>
        Item <span class="chip chosen">{chosen.number}</span>
      </dt>
      <dd>
        {chosen.rule ? <DottedRule rule={chosen.rule} /> : "A step of the automaton between your rules."}
      </dd>
      <dt>Made by</dt>
      <dd>
        <b>{chosen.step}</b>
        {chosen.from.length > 0 && " from "}
        {chosen.from.map((number) => link(number, "source"))}{" "}
        <span class="aside">
          {chosen.repeats ? (
            <>Item {link(chosen.repeats, "")} has found this already, so it goes no further.</>
          ) : (
            STEPS[chosen.step]
          )}
        </span>
      </dd>
      <dt title="The top two atoms of the automaton's stack">Lang's atoms</dt>
      <dd>
        <Atoms item={chosen} />
      </dd>
    </dl>
  );
}

function Key({ picture }: Pick<Props, "picture">): VNode {
  return (
    <div class="inspector key">
      <p>
        An item is a rule with a <span class="dot">•</span> after what it has found.
        {picture === "tables" && " Each box is a call."}
      </p>
      <p class="legend">
        <span class="finished">finished</span>
        <span class="waiting">waiting for more</span>
        {picture === "arcs" && <span class="predicted">predicted</span>}
      </p>
      <p class="aside">Press Play, or choose an item to see where it came from.</p>
    </div>
  );
}
