// Keeps `night.page` on the current epoch, and fetches the next one ahead of need.

import { banner, dismiss } from "./dom.js";

const KEPT_PAGES = 24;
/** One jump is often followed by another, which a fetch ahead would hold up. */
const AFTER_JUMP_MS = 200;

export function turnPages(night, display) {
  const kept = new Map();
  const fetchPage = (epoch) => {
    const leads = display.leads.map((index) => `&lead=${index}`).join("");
    const name = `${epoch}${leads}`;
    if (!kept.has(name)) {
      kept.set(name, night.request(`epochs/${epoch}`, undefined, leads));
      kept.get(name).catch(() => kept.delete(name));
      if (kept.size > KEPT_PAGES) kept.delete(kept.keys().next().value);
    }
    return kept.get(name);
  };
  let busy = false, again = false, ahead;
  const turn = async () => {
    clearTimeout(ahead);
    again = busy;
    if (busy) return;
    busy = true;
    const { epoch } = night;
    const step = epoch - night.page?.epoch, next = step === -1 ? epoch - 1 : epoch + 1;
    try {
      night.page = await fetchPage(epoch);
      dismiss("page");
    } catch (error) {
      night.page = null;
      if (error.conflict) dispatchEvent(new Event("focus"));
      else banner("page", `Epoch ${epoch} cannot be shown. ${error.message}`);
    }
    busy = false;
    night.emit("paged");
    if (again) turn();
    else if (night.page && night.automatic[next - 1]) {
      ahead = setTimeout(fetchPage, Math.abs(step) === 1 ? 0 : AFTER_JUMP_MS, next);
    }
  };
  night.on("moved display", turn);
  turn();
}
