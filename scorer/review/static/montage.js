// The channels of a recording, to confirm or mend, and the leads that they give.

import { request, samplesOf } from "./api.js";
import { canvas, strokeSignal } from "./canvas.js";
import { fill, h, notice, select } from "./dom.js";
import { quantity, spaced } from "./format.js";

const ROLE_WORDS = {
  eeg: "EEG", reference: "Reference", eog_left: "Left EOG", eog_right: "Right EOG",
  eog: "Bipolar EOG", chin: "Chin EMG", ecg: "ECG", respiration: "Respiration",
  respiratory_emg: "Respiratory EMG", ppg: "Pulse", other: "Not used",
};
const UNITS = [["uV", "µV"], "mV", "V", "nV"];
const HEADS = ["Channel", "Hz", "Role", "Site", "Unit", "Gain", "Invert", "10 s from the middle", "Span"];
const TYPING_PAUSE_MS = 300;

export async function montageCard(key, draft) {
  const ask = () => request(`nights/${key}/montage`, draft.body);
  const first = await ask();
  const rows = first.channels.map((channel) => channelRow(channel, first.roles, draft));
  const verdict = h(".verdict");
  const show = (montage) => {
    montage.channels.forEach((channel, index) => rows[index].show(channel));
    fill(verdict, leadSummary(montage.leads), montage.warnings.map((text) => notice(text)));
  };
  let timer;
  const refresh = () => {
    clearTimeout(timer);
    const mine = (timer = setTimeout(() => ask().then(
      (montage) => mine === timer && show(montage),
      (error) => mine === timer && fill(verdict, notice(error.message, "error"))), TYPING_PAUSE_MS));
  };
  show(first);
  const table = h("table.channels", h("thead", h("tr", HEADS.map((text) => h("th", text)))),
    h("tbody", rows.toSorted((a, b) => a.rank - b.rank).map((row) => row.element)));
  return { element: h("section.card.montage", h("h2", "1. Montage"), verdict, table), refresh };
}

function leadSummary(leads) {
  const kinds = ["EEG", "EOG", "EMG", "ECG"].map((kind) => {
    const names = leads.filter((lead) => lead.kind === kind).map((lead) => h("span.tag", lead.name));
    return [h("dt", kind), h("dd", names.length ? names : h("span.faint", "none"))];
  });
  const noEeg = !leads.some((lead) => lead.kind === "EEG");
  return [h("dl.leads", kinds),
    noEeg && notice("No usable EEG was found. Below, give a channel the role EEG, or mend its unit.", "error")];
}

function channelRow(channel, roles, draft) {
  const { label, fault } = channel;
  const path = (key) => ["channels", channel.stated_as, key];
  const named = (what) => `${what} of ${label}`;
  const choice = (key, asFiled, options) => select([["", asFiled], ...options],
    draft.get(...path(key)) ?? "", (value) => draft.set(path(key), value), named(key));
  const statedUnit = draft.get(...path("unit"));
  const units = !statedUnit || UNITS.flat().includes(statedUnit) ? UNITS : [...UNITS, statedUnit];
  const words = (role) => ROLE_WORDS[role] ?? spaced(role);
  let samples = [], sign = 1;
  const sketch = canvas((pen, width, height) => drawSample(pen, samples, sign, width, height));
  const span = h("td.number.faint");
  const settings = fault ? h("td.faint", { colSpan: 7 }, `Of no use: ${fault}`) : [
    h("td", choice("role", `${words(channel.role)} (auto)`, roles.map((role) => [role, words(role)]))),
    h("td", draft.input(path("site"), { placeholder: channel.site, "aria-label": named("site") })),
    h("td", choice("unit", `${channel.unit || "?"} (file)`, units)),
    h("td", draft.input(path("gain"), { placeholder: "1", "aria-label": named("gain") })),
    h("td", h("input", {
      type: "checkbox", checked: Boolean(draft.get(...path("invert"))), "aria-label": named("invert"),
      onchange: (event) => draft.set(path("invert"), event.target.checked),
    })),
    h("td.sample", sketch.element), span,
  ];
  const element = h("tr", h("th", label), h("td.faint", quantity(channel.rate_hz)), settings);
  const show = (now) => {
    element.classList.toggle("unused", !now.used);
    samples = now.sample ? samplesOf(now.sample) : [];
    sign = now.negative_up ? 1 : -1;
    const [low, high] = extent(samples);
    fill(span, low <= high && quantity(Number((high - low).toPrecision(2)), now.sample_unit));
    sketch.draw();
  };
  // Among a hundred channels, those that are scored must be found at once.
  const rank = (channel.used ? 0 : roles.length) + roles.indexOf(channel.role);
  return { element, show, rank };
}

const extent = (samples) => samples.reduce(
  ([low, high], value) => [value < low ? value : low, value > high ? value : high],
  [Infinity, -Infinity]);

function drawSample(pen, samples, sign, width, height) {
  const [low, high] = extent(samples);
  const perUnit = (sign * (height - 2)) / (high - low || 1);
  pen.strokeStyle = "#33465c";
  pen.lineWidth = 0.7;
  strokeSignal(pen, samples, 0, width / samples.length, height / 2 - perUnit * (low + high) / 2, perUnit);
}
