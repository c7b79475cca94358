import type { VNode } from "preact";

interface Props {
  label: string;
  isLabelHidden?: boolean;
  choices: { name: string; label?: string; summary?: string }[];
  value: string;
  onChange: (name: string) => void;
}

export function Menu({ label, isLabelHidden, choices, value, onChange }: Props): VNode {
  const chosen = choices.find(({ name }) => name === value);
  // A link may hold any value, and the engine's choices take a moment to arrive.
  const all = chosen ? choices : [{ name: value }, ...choices];
  return (
    <label class="field" title={chosen?.summary}>
      {!isLabelHidden && <span>{label}</span>}
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {all.map((choice) => (
          <option key={choice.name} value={choice.name} title={choice.summary}>
            {choice.label ?? choice.name}
          </option>
        ))}
      </select>
    </label>
  );
}
