import type { VNode } from "preact";

interface Props {
  /** The id of the element that shows the chosen tab. */
  panel: string;
  tabs: { name: string; label: string }[];
  value: string;
  onChange: (name: string) => void;
}

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function Tabs({ panel, tabs, value, onChange }: Props): VNode {
  const onKeyDown = ({ key }: KeyboardEvent) => {
    const step = STEPS[key];
    const next = step && tabs.at((tabs.findIndex(({ name }) => name === value) + step) % tabs.length);
    if (!next) return;
    onChange(next.name);
    document.getElementById(`${panel}-${next.name}`)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
      {tabs.map(({ name, label }) => (
        <button
          key={name}
          type="button"
          role="tab"
          id={`${panel}-${name}`}
          aria-controls={panel}
          aria-selected={name === value}
          tabIndex={name === value ? 0 : -1}
          onClick={() => onChange(name)}
        >
          {label}
        </button>
      ))}
    </div>
  );
}
