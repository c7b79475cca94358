import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import logo from "../icon.svg";
import { EXAMPLES, exampleOf } from "../state/examples";
import type { Playground } from "../state/playground";
import { toggleTheme } from "../state/theme";
import { Help } from "./Help";
import { Icon, IconButton } from "./Icon";

const GROUPS = [...new Set(EXAMPLES.map(({ group }) => group))];
const NOTICE_MS = 2000;

export function Header({ playground }: { playground: Playground }): VNode {
  return (
    <header>
      <h1>
        <img src={logo} alt="" width="26" height="26" />
        nabla <span>playground</span>
      </h1>
      <ExampleMenu playground={playground} />
      <div class="tools">
        <CopyLink playground={playground} />
        <IconButton icon="moon" label="Light or dark" onClick={toggleTheme} />
        <Help />
      </div>
    </header>
  );
}

function ExampleMenu({ playground }: { playground: Playground }): VNode {
  const open = (wanted: string) => {
    const example = EXAMPLES.find(({ title }) => title === wanted);
    if (example) playground.visit(example.sheet);
  };
  return (
    <label class="field examples">
      <span>Example</span>
      <select
        id="examples"
        value={exampleOf(playground.sheet.value)?.title ?? ""}
        onChange={(event) => open(event.currentTarget.value)}
      >
        {GROUPS.map((name) => (
          <optgroup key={name} label={name}>
            {EXAMPLES.filter(({ group }) => group === name).map(({ title }) => (
              <option key={title} value={title}>
                {title}
              </option>
            ))}
          </optgroup>
        ))}
        <option value="" disabled hidden>
          Choose one…
        </option>
      </select>
    </label>
  );
}

function CopyLink({ playground }: { playground: Playground }): VNode {
  const isCopied = useSignal(false);
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(playground.link());
      isCopied.value = true;
      setTimeout(() => {
        isCopied.value = false;
      }, NOTICE_MS);
    } catch {
      // A page that is served without HTTPS has no clipboard.
      prompt("Copy this link:", playground.link());
    }
  };
  return (
    <button type="button" class="quiet" aria-live="polite" onClick={copy}>
      <Icon name="link" />
      {isCopied.value ? "Copied" : "Copy link"}
    </button>
  );
}
