import type { VNode } from "preact";

const PATHS = {
  play: "M5 3.5v9l7.5-4.5z",
  pause: "M5 3.5v9h1v-9zm5 0v9h1v-9z",
  stop: "M4.5 4.5h7v7h-7z",
  first: "M4 4v8m7.5-8-4 4 4 4",
  previous: "m10 4-4 4 4 4",
  next: "m6 4 4 4-4 4",
  last: "M12 4v8M4.5 4l4 4-4 4",
  close: "m4 4 8 8m0-8-8 8",
  columns: "M2.5 3h11v10h-11zM8 3v10",
  link: "m6.5 9.5 3-3M7 4.5l1-1a3.1 3.1 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.1 3.1 0 0 1 3.5 8l1-1",
  moon: "M13.5 9.5A5.7 5.7 0 1 1 6.5 2.5a5.2 5.2 0 0 0 7 7z",
  help: "M5.5 5.7a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2 1-1.2 2M8 12.7v.1",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  const isSolid = name === "play" || name === "pause" || name === "stop";
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} fill={isSolid ? "currentColor" : "none"} />
    </svg>
  );
}

interface ButtonProps {
  icon: IconName;
  label: string;
  /** It stays in the order of Tab, so that the keyboard keeps its place on reaching an end. */
  isIdle?: boolean;
  onClick: () => void;
}

export function IconButton({ icon, label, isIdle, onClick }: ButtonProps): VNode {
  return (
    <button
      type="button"
      class="quiet square"
      aria-label={label}
      title={label}
      aria-disabled={isIdle}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}
