// Which page is shown: #/ lists the recordings, #/setup/KEY prepares one, #/review/KEY/EPOCH.

import { fill, h, notice, topBar } from "./dom.js";
import { listPage } from "./list.js";
import { setupPage } from "./setup.js";
import { stationPage } from "./station.js";

const PAGES = { setup: setupPage, review: stationPage };
const view = document.getElementById("view");
let leaving = new AbortController();

async function show() {
  const [, name, key, epoch] = location.hash.split("/");
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  document.querySelector("dialog")?.close();
  view.inert = true;
  let page;
  try {
    const open = Object.hasOwn(PAGES, name) ? PAGES[name] : listPage;
    page = await open({ key: encodeURIComponent(key), epoch: Number(epoch), signal, reload: show });
  } catch (error) {
    const back = h("a", { href: "#/" }, "Back to the recordings");
    page = [topBar(), h("main.page", notice(error.message, "error"), back)];
  }
  if (signal.aborted) return;
  view.inert = false;
  fill(view, page);
}

addEventListener("hashchange", show);
show();
