// The night as a whole: warnings, what counts as doubtful, all metrics, and the history.

import { button, field, fill, h, notice, select } from "./dom.js";
import { capital, counted, epochRange, figure } from "./format.js";
import { metricRows } from "./metrics.js";
import { referenceDialog } from "./reference.js";

const DOUBT_LEVELS = [[0, "never"], 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

export const warningsOf = (night) => [...night.notes, ...night.review.warnings];

export function summaryPanel(night, reopen) {
  const [top, rest] = [h("section"), h("div")];
  const element = h(".panel", top, doubtSettings(night, reopen), rest);
  const shown = () => {
    if (element.hidden) return;
    const { review } = night;
    fill(top, h("p.says", review.patterns), warningsOf(night).map((text) => notice(text)));
    fill(rest,
      h("section", h("h3", "Metrics", h("span", "with corrections")),
        h("table.figures", metricRows(night, review.metrics).map((row) =>
          h("tr", { title: row.definition }, h("td", row.label),
            h("td.number", figure(row.value, row.unit)))))),
      h("section", h("h3", "Latest corrections",
        h("span", `${counted(Object.keys(review.reviewed).length, "epoch")} reviewed`)),
      h("table.figures", review.history.map((entry) => historyRow(night, entry)))));
  };
  night.on("staged", shown);
  return { element, shown };
}

function doubtSettings(night, reopen) {
  const reference = night.others.find((other) => other.role === "Reference");
  const setLevel = (level) => {
    sessionStorage.setItem("doubtBelow", level);
    night.doubtBelow = Number(level);
    document.activeElement.blur();
    night.emit("staged");
  };
  return h("section", h("h3", "Doubtful epochs"),
    field("Where confidence is under", select(DOUBT_LEVELS, night.doubtBelow, setLevel)),
    night.others.map(({ role, name, differs }) => h("p", `Where the ${role.toLowerCase()} differs: `,
      h("b", name), `, in ${counted(differs.filter(Boolean).length, "epoch")}.`)),
    h("p", button(reference ? "Change the reference…" : "Load a reference hypnogram…",
      () => referenceDialog(night, Boolean(reference), reopen))));
}

function historyRow(night, entry) {
  const when = new Date(entry.made_at).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  if (entry.action !== "stage") return h("tr", h("td", capital(entry.action)), h("td.number.faint", when));
  const stages = entry.stages.map((stage) => stage ?? "automatic").join(", ");
  const place = button(capital(epochRange(entry)), () => night.go(entry.first), {}, "link");
  return h("tr", h("td", place, entry.confirms ? " confirmed" : ` set to ${stages}`),
    h("td.number.faint", when));
}
