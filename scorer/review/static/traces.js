// One epoch of signal on a clinical scale.

import { samplesOf } from "./api.js";
import { box, canvas, FAINT, INK, strokeSignal, text } from "./canvas.js";
import { h } from "./dom.js";
import { clock } from "./format.js";
import { describeMark, drawMarks, placeMarks } from "./marks.js";
import { GUTTER } from "./overview.js";

const RIGHT = 58;
const AXIS = 17;
const GUIDE_UV = 75;
const BARS_UV = [1000, 500, 200, 100, 50, 20, 10, 5, 2, 1];
const COLOURS = { EEG: "#111a24", EOG: "#1b4f9c", EMG: "#47603a", ECG: "#a3283f" };
const ROOM = { EEG: 1, EOG: 0.8, EMG: 0.6, ECG: 0.7 };

export function traces(night, display) {
  let marks = [];
  const { element, draw } = canvas((pen, width, height) => {
    if (!night.page) return;
    const sheet = layOut(night, display, width, height);
    marks = placeMarks(sheet, night, display.settings.events);
    paint(pen, sheet, marks, night, display);
    element.dataset.epoch = night.page.epoch;
  }, { role: "img", "aria-label": "The signals of the epoch" });
  element.onpointermove = ({ offsetX: x, offsetY: y }) => {
    const under = marks.filter((m) => x >= m.x && x <= m.x + m.width && y >= m.top && y <= m.bottom);
    element.title = under.map(describeMark).join("\n");
  };
  const holder = h(".traces", element);
  const markStale = () => holder.classList.toggle("stale", night.page?.epoch !== night.epoch);
  night.on("paged", draw);
  night.on("moved paged", markStale);
  return holder;
}

function layOut(night, display, width, height) {
  const { signals, why } = night.page;
  const shown = display.leads.filter((index) => signals[index]);
  const room = shown.reduce((sum, index) => sum + ROOM[night.traces[index].kind], 0);
  let top = 2;
  const lanes = shown.map((index) => {
    const trace = night.traces[index];
    const tall = ((height - AXIS - 4) * ROOM[trace.kind]) / room;
    top += tall;
    return { ...trace, signal: signals[index], top: top - tall, bottom: top, y: top - tall / 2 };
  });
  const perSecond = (width - GUTTER - RIGHT) / why.duration_s;
  const xOf = (time_s) => GUTTER + (time_s - why.onset_s) * perSecond;
  return { lanes, perSecond, xOf, left: GUTTER, right: width - RIGHT, bottom: height - AXIS };
}

function paint(pen, sheet, marks, night, display) {
  const sign = display.settings.negativeUp ? 1 : -1;
  grid(pen, sheet, night);
  for (const lane of sheet.lanes) labelLane(pen, sheet, lane, display.pixelsPerUv(lane.kind));
  pen.beginPath();
  pen.rect(sheet.left, 0, sheet.right - sheet.left, sheet.bottom);
  pen.clip();
  drawMarks(pen, marks, sheet.right);
  pen.lineJoin = "bevel";
  for (const lane of sheet.lanes) {
    const perUv = display.pixelsPerUv(lane.kind) * (followsPolarity(lane) ? sign : -1);
    pen.strokeStyle = COLOURS[lane.kind];
    pen.lineWidth = lane.kind === "EMG" ? 0.6 : 0.9;
    const dx = sheet.perSecond / lane.signal.rate_hz;
    strokeSignal(pen, samplesOf(lane.signal), sheet.left, dx, lane.y, perUv);
  }
  night.page.annotations.forEach((note, index) => {
    const x = sheet.xOf(note.onset_s), late = x > 0.8 * sheet.right;
    box(pen, "#6b3fa0", x, 0, 1, sheet.bottom);
    text(pen, note.text.slice(0, 60), x + (late ? -4 : 4), sheet.bottom - 7 - 11 * (index % 3),
      { colour: "#6b3fa0", align: late ? "right" : "left" });
  });
}

/** The ECG and a muscle's level are read with positive up, whatever the EEG's convention. */
const followsPolarity = ({ kind, band_hz }) => kind !== "ECG" && band_hz !== null;

function grid(pen, { xOf, bottom }, { page: { why }, start_s }) {
  for (let second = 0; second <= why.duration_s; second++) {
    const x = Math.round(xOf(why.onset_s + second)), major = second % 5 === 0;
    box(pen, major ? "#c9d0d8" : "#e9ecf0", x, 0, 1, bottom + (major ? 3 : 0));
    if (major) text(pen, clock(start_s, why.onset_s + second), x, bottom + 10, { align: "center" });
  }
}

/** The lead's name, its µV bar, and on the EEG two guides 75 µV apart. */
function labelLane(pen, { left, right }, lane, perUv) {
  const colour = COLOURS[lane.kind], isEeg = lane.kind === "EEG";
  const name = lane.name.replace(/\bE[EOMC]G[ _]+(?=\S{2})/gi, "");
  const roomy = lane.bottom - lane.top > 28;
  text(pen, name, 8, lane.y - (roomy ? 5 : 0), { size: 12, bold: true, colour, most: left - 14 });
  if (roomy && name !== lane.kind) text(pen, lane.kind, 8, lane.y + 8, { size: 9 });
  const fits = (uv) => uv * perUv <= Math.min(0.7 * (lane.bottom - lane.top), 44);
  const guided = isEeg && GUIDE_UV * perUv < lane.bottom - lane.top;
  const bar_uv = guided ? GUIDE_UV : (BARS_UV.find(fits) ?? BARS_UV.at(-1));
  const half = (bar_uv * perUv) / 2;
  box(pen, INK, right + 7, lane.y - half, 1.5, 2 * half);
  for (const y of [lane.y - half, lane.y + half]) box(pen, INK, right + 5, y - 0.5, 5.5, 1);
  text(pen, `${bar_uv} µV`, right + 13, lane.y, { colour: FAINT, most: RIGHT - 15 });
  if (!isEeg) return;
  pen.strokeStyle = "#d08a8a";
  pen.lineWidth = 0.8;
  pen.setLineDash([3, 4]);
  for (const side of [-1, 1]) {
    strokeSignal(pen, [0, 0], left, right - left, lane.y + (side * GUIDE_UV * perUv) / 2, 0);
  }
  pen.setLineDash([]);
}
