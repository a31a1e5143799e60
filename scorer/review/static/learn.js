// Threshold changes proposed from the reviewed epochs, to accept or reject.

import { button, fill, h, notice, progressBar } from "./dom.js";
import { counted, quantity, unitOf } from "./format.js";

export function learnPanel(night, saving, accept) {
  const [tally, result] = [h("p.says"), h("div")];
  const ask = button("Propose changes", async () => {
    ask.disabled = true;
    try {
      await saving.settled();
      const proposal = await night.job("learn", {}, (now) => fill(result, progressBar(now)));
      fill(result, shown(proposal, accept, () => fill(result)));
    } catch (error) {
      fill(result, notice(error.message, "error"));
    }
    ask.disabled = false;
  }, {}, "primary");
  const count = () => {
    const reviewed = Object.entries(night.review.reviewed);
    const corrected = reviewed.filter(([epoch, stage]) => night.automatic[epoch - 1] !== stage).length;
    fill(tally, `${counted(corrected, "epoch")} corrected, ${reviewed.length - corrected} confirmed.`);
  };
  night.on("staged", count);
  count();
  return {
    element: h(".panel.learn",
      h("section", h("h3", "Learn from corrections"),
        h("p", "Looks for a few modest threshold changes that bring the rules closer to your stages ",
          "for this patient. Review about 30 epochs across the night, and confirm right ones too ",
          "(Enter): they keep a change from going too far."),
        tally, h("p", ask)), result),
  };
}

function shown({ says, changes, before, after, reviewed, restaged }, accept, clear) {
  if (!changes.length) return notice(says, "info");
  const row = (label, from, to) => h("tr", h("td", label), h("td.number", `${from} → `, h("b", to)));
  const kappa = (value) => value?.toFixed(2) ?? "undefined";
  const take = () => {
    clear();
    accept(Object.fromEntries(changes.map((change) => [change.name, change.after])));
  };
  return h("section", h("h3", `Proposed: ${counted(changes.length, "change")}`),
    h("table.figures", changes.map((change) => row([change.meaning, h(".source", change.name)],
      change.before, `${change.after} ${unitOf(change.unit)}`))),
    h("h3", `Agreement with your ${reviewed} epochs`),
    h("table.figures", row("Same stage", before.epochs, quantity(after.epochs)),
      row("Kappa", kappa(before.kappa), kappa(after.kappa))),
    h("p.faint", `${says} Agreement on the epochs that chose them is still optimistic. `,
      `Of the other epochs, ${restaged} would change.`),
    h("p.actions", button("Reject", clear), button("Accept and preview", take, {}, "primary")));
}
