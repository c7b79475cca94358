import { render } from "preact";
import { App } from "./page/App";
import { Playground } from "./state/playground";
import { restoreTheme } from "./state/theme";
import "./styles/index.css";

const page = document.getElementById("page");
if (page) {
  const playground = new Playground();
  restoreTheme();
  page.replaceChildren();
  render(<App playground={playground} />, page);
}
