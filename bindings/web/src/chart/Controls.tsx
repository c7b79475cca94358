import type { VNode } from "preact";
import { Icon, IconButton } from "../page/Icon";
import { Menu } from "../page/Menu";
import type { Player } from "../state/player";

const SPEEDS = [0.5, 1, 2, 5, 20].map((speed) => ({ name: String(speed), label: `${speed}×` }));

export function Controls({ player }: { player: Player }): VNode {
  const [shown, total, isPlaying] = [player.shown.value, player.total.value, player.isPlaying.value];
  return (
    <div class="bar controls">
      <button type="button" class="play" onClick={() => player.toggle()}>
        <Icon name={isPlaying ? "pause" : "play"} />
        {isPlaying ? "Pause" : "Play"}
      </button>
      <div class="steps">
        <IconButton icon="first" label="To the start" isIdle={shown === 0} onClick={() => player.goTo(0)} />
        <IconButton icon="previous" label="Step back" isIdle={shown === 0} onClick={() => player.step(-1)} />
        <IconButton
          icon="next"
          label="Step forward"
          isIdle={shown === total}
          onClick={() => player.step(1)}
        />
        <IconButton
          icon="last"
          label="To the end"
          isIdle={shown === total}
          onClick={() => player.goTo(total)}
        />
      </div>
      <input
        type="range"
        aria-label="Items shown"
        min={0}
        max={total}
        value={shown}
        onInput={(event) => player.goTo(event.currentTarget.valueAsNumber)}
      />
      <span class="position" style={{ minWidth: `${2 * String(total).length + 2}ch` }}>
        {shown} / {total}
      </span>
      <Menu
        label="Speed"
        isLabelHidden
        choices={SPEEDS}
        value={String(player.speed.value)}
        onChange={(speed) => {
          player.speed.value = Number(speed);
        }}
      />
    </div>
  );
}
