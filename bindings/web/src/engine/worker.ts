// The worker. The engine posts its events itself, while `perform` runs.

import { initSync, introduce, perform } from "../../generated/engine";
import type { Order } from "./protocol";

let isReady = false;

self.onmessage = ({ data: { module, task } }: MessageEvent<Order>) => {
  if (!isReady) {
    initSync({ module });
    introduce();
    isReady = true;
  }
  perform(JSON.stringify(task));
};
