// How the traces are shown: gain, polarity, leads and events, with the bar that sets them.

import { button, checkbox, fill, h } from "./dom.js";

/** Sensitivities in µV/mm, as on a polygraph. A millimetre is nominal; the µV bar is exact. */
const STEPS = [0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 300];
const DEFAULTS = { EEG: 10, EOG: 15, EMG: 5, ECG: 150 };
const FEW_TRACES = 3;
const ROOMY = { EEG: 5, EOG: 7 };
const PX_PER_MM = 96 / 25.4;

export class Display {
  constructor(night) {
    this.night = night;
    this.storedAs = `display ${night.key} ${night.traces.map((trace) => trace.name)}`;
    this.settings = JSON.parse(sessionStorage.getItem(this.storedAs)) ?? {
      sensitivity: { ...DEFAULTS, ...(night.traces.length <= FEW_TRACES && ROOMY) },
      negativeUp: true,
      events: true,
      leads: night.traces.flatMap((trace, index) => (trace.shown ? [index] : [])),
    };
  }

  get leads() {
    return this.settings.leads;
  }

  pixelsPerUv(kind) {
    return PX_PER_MM / this.settings.sensitivity[kind];
  }

  magnify(kind, steps) {
    const { sensitivity } = this.settings;
    sensitivity[kind] = STEPS[STEPS.indexOf(sensitivity[kind]) - steps] ?? sensitivity[kind];
    this.#changed();
  }

  toggle(name) {
    this.settings[name] = !this.settings[name];
    this.#changed();
  }

  showLead(index, on) {
    const others = this.leads.filter((each) => each !== index);
    this.settings.leads = on ? [...others, index].sort((a, b) => a - b) : others;
    this.#changed();
  }

  #changed() {
    sessionStorage.setItem(this.storedAs, JSON.stringify(this.settings));
    this.night.emit("display");
  }
}

export function displayBar(night, display) {
  const controls = h(".controls");
  const gain = (kind) => h("span.gain", h("b", kind),
    button("−", () => display.magnify(kind, -1), { "aria-label": `Smaller ${kind}` }),
    h("span", `${display.settings.sensitivity[kind]} µV/mm`),
    button("+", () => display.magnify(kind, 1), { "aria-label": `Larger ${kind}` }));
  const show = () => {
    const { negativeUp, events } = display.settings;
    const kinds = new Set(display.leads.map((index) => night.traces[index].kind));
    fill(controls, Object.keys(DEFAULTS).filter((kind) => kinds.has(kind)).map(gain), h("span.spacer"),
      button(negativeUp ? "Negative up" : "Positive up", () => display.toggle("negativeUp"),
        { title: "Polarity (P)" }),
      button(events ? "Events shown" : "Events hidden", () => display.toggle("events"),
        { title: "Detected events (E)" }));
  };
  night.on("display", show);
  show();
  const choices = night.traces.map(({ name, band_hz }, index) => checkbox(
    [name, h("span.faint", band_hz ? ` ${band_hz.join("–")} Hz` : " level, unfiltered")],
    display.leads.includes(index), (on) => display.showLead(index, on)));
  const menu = h("details.menu", h("summary.button", "Leads"), h(".choices", choices));
  menu.onpointerleave = ({ pointerType }) => { menu.open &&= pointerType !== "mouse"; };
  return h(".display", controls, menu);
}
