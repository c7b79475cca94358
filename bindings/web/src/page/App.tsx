import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Playground } from "../state/playground";
import { methodsOf } from "../state/sheet";
import { Header } from "./Header";
import { ProgramPane } from "./ProgramPane";
import { QueryLine } from "./QueryLine";
import { RunPane } from "./RunPane";

export function App({ playground }: { playground: Playground }): VNode {
  useEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) playground.run();
      if (event.key === "Escape") playground.stop();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [playground]);

  const runs = playground.runs.value;
  const methods = methodsOf(playground.sheet.value);
  return (
    <>
      <Header playground={playground} />
      <main class={runs.length > 1 ? "comparing" : ""}>
        <ProgramPane playground={playground} />
        <QueryLine playground={playground} />
        <div class="runs">
          {runs.map((run, place) => {
            const method = methods[place];
            return method && <RunPane playground={playground} run={run} method={method} place={place} />;
          })}
        </div>
      </main>
    </>
  );
}
