import type { VNode } from "preact";
import type { Method } from "../engine/protocol";
import type { Playground } from "../state/playground";
import type { Run } from "../state/run";
import { Answers } from "./Answers";
import { MethodBar } from "./MethodBar";
import { Views } from "./Views";

interface Props {
  playground: Playground;
  run: Run;
  method: Method;
  /** 0, or 1 for the run beside it. */
  place: number;
}

export function RunPane({ playground, run, method, place }: Props): VNode {
  const result = run.result.value;
  const suffix = place === 0 ? "" : `-${place + 1}`;
  return (
    <section class="run" id={`run${suffix}`} aria-label={`Run ${place + 1}`} data-ending={result?.ending}>
      <div class="card outcome">
        <MethodBar playground={playground} method={method} place={place} />
        <Answers id={`answers${suffix}`} playground={playground} result={result} />
      </div>
      <Views id={`view${suffix}`} playground={playground} run={run} result={result} />
    </section>
  );
}
