// Exporting the corrected night.

import { dialog, fill, h, notice, progressBar } from "./dom.js";
import { counted } from "./format.js";

const FILES = {
  "report.html": "The report, to read or print",
  "hypnogram.csv": "The hypnogram, as a table",
  "stages.edf": "The stages, as EDF+ annotations",
  "events.csv": "The detected events",
  "summary.json": "Metrics, profile and rules",
};

export async function exportDialog(night, saving) {
  const body = h("div", progressBar({ step: "Starting", share: 0 }));
  dialog("Export", body);
  try {
    await saving.settled();
    const done = await night.job("export", {}, (now) => fill(body, progressBar(now)));
    const link = (name) => h("a", { href: `api/nights/${night.key}/export/${name}`, download: "" }, name);
    fill(body,
      saving.state === "failed" && notice("Corrections that were not saved are not in it.", "error"),
      h("p", `Exported with ${counted(done.corrected, "corrected epoch")}, marked as such, and `,
        `${done.confirmed} confirmed. No name from the recording's header is included.`),
      h("table.keys", done.files.map((name) => h("tr", h("td", link(name)), h("td", FILES[name])))),
      h("p.faint", "Click a file to download it. All are also in ", h("code", done.folder), "."));
  } catch (error) {
    fill(body, notice(`The export failed. ${error.message}`, "error"));
  }
}
