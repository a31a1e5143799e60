// What the reviewer can do, and the key for each.

import { dialog, h, toast } from "./dom.js";

/** The stages that a key may mean; the first that the rule set has is given. */
export const STAGE_KEYS = {
  w: ["W"], 1: ["S1", "N1"], 2: ["S2", "N2"], 3: ["S3", "N3"], 4: ["S4"], r: ["R"], m: ["MT"], u: ["?"],
};
const PAGE_EPOCHS = 10;
const HELP = [
  ["← →", "Previous and next epoch"],
  ["PgUp PgDn Home End", "Ten epochs; the first and the last"],
  ["W 1 2 3 4 R M U", "Give the stage and advance. M is movement time, U unscored"],
  ["Enter", "Confirm the stage and advance"],
  ["Delete", "Hand the epoch back to the rules"],
  ["Shift+← Shift+→", "Select a range, for the keys above. Or drag over the overview"],
  ["D Shift+D", "Next and previous doubtful epoch"],
  ["Ctrl+Z Ctrl+Y", "Undo and redo"],
  ["↑ ↓", "Larger and smaller EEG"],
  ["P", "Polarity"],
  ["E", "Show or hide the detected events"],
  ["H", "This list"],
];

const legend = () => h("p.legend", "Marks on epochs:",
  ["doubtful", "corrected", "confirmed"].map((kind) => h(`span.${kind}`, kind)));

export function commandsFor(night, saving, display) {
  const restage = (stageFor, advance = true) => {
    const { first, last } = night.selection;
    saving.stage(first, Array.from({ length: last - first + 1 }, (_, i) => stageFor(first + i)));
    if (advance) night.go(last + 1);
  };
  return {
    stage(key) {
      const stage = STAGE_KEYS[key].find((each) => night.stages.includes(each));
      if (stage) restage(() => stage);
      else toast(`The ${night.rule_set} rules have no stage ${STAGE_KEYS[key][0]}.`);
    },
    confirm: () => restage((epoch) => night.stageOf(epoch).stage),
    withdraw() {
      const { first, last } = night.selection;
      const touched = (_, i) => night.stageOf(first + i).status !== "automatic";
      if (Array.from({ length: last - first + 1 }).some(touched)) restage(() => null, false);
    },
    undo: () => saving.step("undo"),
    redo: () => saving.step("redo"),
    doubtful(backward = false) {
      const all = backward ? night.doubtful.reverse() : night.doubtful;
      const next = all.find((epoch) => (backward ? epoch < night.epoch : epoch > night.epoch));
      if (!all.length) return toast("No doubtful epoch is left.");
      if (!next) toast(`Going on from the ${backward ? "end" : "start"} of the night.`);
      night.go(next ?? all[0]);
    },
    help: () => dialog("Keys", h("table.keys", HELP.map(([keys, effect]) =>
      h("tr", h("td", keys.split(" ").map((key) => h("kbd", key))), h("td", effect)))), legend()),
    display,
  };
}

export function onKey(event, night, commands) {
  if (event.altKey || isTyping(event) || document.querySelector("dialog")) return;
  const action = (event.ctrlKey || event.metaKey ? withControl : plain)(event, night, commands);
  if (!action) return;
  // In the rule editor a stray letter must not restage an epoch.
  if (event.target.closest(".editor") && !["ArrowLeft", "ArrowRight"].includes(event.key)) {
    if (Object.hasOwn(STAGE_KEYS, keyOf(event))) toast("Click the traces to stage by key again.");
    return;
  }
  event.preventDefault();
  action();
}

function isTyping({ target, key }) {
  if (target.matches("input:not([type=checkbox]), textarea, select")) return true;
  return key === "Enter" && target.matches("button, a, summary, input");
}

/** By its place on the keyboard where the layout gives no Latin letter or digit there. */
function keyOf({ key, code }) {
  const place = /^(?:Key|Digit)(.)$/.exec(code)?.[1];
  return (place && !/^[a-z0-9]$/i.test(key) && key !== "?" ? place : key).toLowerCase();
}

function withControl(event, night, { undo, redo }) {
  return { z: event.shiftKey ? redo : undo, y: redo }[keyOf(event)];
}

function plain(event, night, commands) {
  const key = keyOf(event);
  const go = (epoch) => () => night.go(epoch, event.shiftKey);
  if (Object.hasOwn(STAGE_KEYS, key)) return () => commands.stage(key);
  return {
    arrowleft: go(night.epoch - 1),
    arrowright: go(night.epoch + 1),
    pageup: go(night.epoch - PAGE_EPOCHS),
    pagedown: go(night.epoch + PAGE_EPOCHS),
    home: go(1),
    end: go(night.count),
    escape: () => night.go(night.epoch),
    enter: commands.confirm,
    delete: commands.withdraw,
    backspace: commands.withdraw,
    d: () => commands.doubtful(event.shiftKey),
    arrowup: () => commands.display.magnify("EEG", 1),
    arrowdown: () => commands.display.magnify("EEG", -1),
    p: () => commands.display.toggle("negativeUp"),
    e: () => commands.display.toggle("events"),
    h: commands.help,
    "?": commands.help,
  }[key];
}
