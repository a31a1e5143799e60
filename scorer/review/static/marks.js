// Detected events and spoiled stretches, shaded on the traces.

import { box, text } from "./canvas.js";
import { capital, quantity, spaced } from "./format.js";

const KINDS = {
  spindle: ["Spindle", "#00876c"], slow_spindle: ["Slow spindle", "#5a9a1f"],
  k_complex: ["K-complex", "#a8478f"], slow_wave: ["Slow wave", "#2f7fc4"],
  rem: ["REM", "#c8405a"], slow_eye_movement: ["Slow eye movement", "#9a7400"],
  blink: ["Blink", "#6b7785"], arousal: ["Arousal", "#d55e00"], movement: ["Movement", "#7a6a58"],
};
const SPOILED = "#5b6572";
const SAME_LABEL_PX = 120;

/** Where each mark goes. An event of a hidden lead goes, dashed, on the nearest that is shown. */
export function placeMarks(sheet, night, withEvents) {
  const placed = (found, lanes, more) => {
    const x = Math.max(sheet.xOf(found.onset_s), sheet.left);
    const end = Math.min(sheet.xOf(found.onset_s + found.duration_s), sheet.right);
    const [top, bottom] = [lanes[0].top + 1, lanes.at(-1).bottom - 1];
    return { found, x, width: Math.max(end - x, 2), top, bottom, ...more };
  };
  const spoiled = night.page.spoiled.flatMap((found) =>
    sheet.lanes.filter((lane) => lane.name === found.lead).map((lane) =>
      placed(found, [lane], { label: `${capital(found.problem)} signal`, colour: SPOILED })));
  const events = (withEvents ? night.page.events : []).flatMap((found) => {
    const [label, colour] = KINDS[found.kind] ?? [capital(spaced(found.kind)), SPOILED];
    const { lanes, borrowed } = lanesFor(found.channel, sheet.lanes, night.traces);
    return lanes.length ? [placed(found, lanes, { label, colour, borrowed })] : [];
  });
  return [...spoiled, ...events];
}

function lanesFor(channel, lanes, traces) {
  const names = [channel, ...channel.split(" / ")];
  const own = lanes.filter((lane) => names.includes(lane.name));
  if (own.length) return { lanes: own };
  const hidden = traces.find((trace) => names.includes(trace.name));
  const alike = lanes.filter((lane) => lane.kind === (hidden?.kind ?? "EEG"));
  if (!hidden) return { lanes: alike };
  const nearest = alike.find((lane) => lane.region === hidden.region) ?? alike[0];
  return { lanes: nearest ? [nearest] : [], borrowed: true };
}

/** Drawn before the signals, so that nothing hides a wave. A crowd of one kind gets one label. */
export function drawMarks(pen, marks, right) {
  for (const { x, width, top, bottom, colour, borrowed } of marks) {
    box(pen, `${colour}${borrowed ? "1c" : "2b"}`, x, top, width, bottom - top);
    const dash = borrowed ? 3 : width;
    for (let dx = 0; dx < width; dx += 2 * dash) box(pen, colour, x + dx, top, Math.min(dash, width - dx), 2);
  }
  const written = [];
  for (const { label, colour, top, x: start } of marks) {
    const inLane = written.filter((other) => other.top === top);
    if (inLane.some((other) => other.label === label && start < other.end + SAME_LABEL_PX)) continue;
    const x = Math.min(start + 2, right - 2 - text(pen, label, 0, 0, { bold: true, colour: "transparent" }));
    const row = inLane.filter((other) => x < other.end + 4).length;
    written.push({ label, top, end: x + text(pen, label, x, top + 9 + 11 * row, { bold: true, colour }) });
  }
}

export function describeMark({ label, found }) {
  const measures = [[found.duration_s, "s"], [found.frequency_hz, "Hz"], [found.amplitude_uv, "µV"]];
  const known = measures.filter(([value]) => value !== undefined).map((each) => quantity(...each));
  return `${label} in ${found.channel ?? found.lead}: ${known.join(", ")}`;
}
