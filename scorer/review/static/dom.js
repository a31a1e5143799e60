// Building the page. Text only ever enters it as text nodes, never as markup.

/** An element from "tag.class.class", optional properties, and children. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  const hasProperties = rest[0]?.constructor === Object;
  const { style, ...properties } = hasProperties ? rest.shift() : {};
  fill(element, ...rest);
  Object.assign(element.style, style);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

/** Replace the children. Lists are flattened, and what is false or absent is left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export const button = (label, onclick, properties = {}, kind = "") =>
  h(`button.${kind}`, { type: "button", onclick, ...properties }, label);

/** `options` are values, or pairs of a value and its label. */
export function select(options, value, onchange, label) {
  const pairs = options.map((each) => (Array.isArray(each) ? each : [each, each]));
  const items = pairs.map(([key, text]) => h("option", { value: key }, text));
  const changed = (event) => onchange(event.target.value);
  return h("select", { value, onchange: changed, "aria-label": label }, items);
}

export function checkbox(label, checked, onchange, properties = {}) {
  const changed = (event) => onchange(event.target.checked);
  const box = h("input", { type: "checkbox", checked, onchange: changed, ...properties });
  return h("label.check", box, h("span", label));
}

/** Numbers are typed as text too: the server reads decimal commas, and names each mistake. */
export function input(value, oninput, properties = {}) {
  const typed = (event) => oninput(event.target.value.trim());
  return h("input", { type: "text", value: value ?? "", oninput: typed, ...properties });
}

export const field = (label, control, unit) =>
  h("label.field", h("span", label), h("span.control", control, unit && h("span.unit", unit)));

export const notice = (text, kind = "warning") =>
  h(`p.notice.${kind}`, { role: kind === "error" ? "alert" : undefined }, text);

export const progressBar = ({ step, share }) =>
  h(".progress", h("progress", { value: share, "aria-label": step }), h("span", step));

export function dialog(title, ...content) {
  const close = button("Close", () => element.close());
  const element = h("dialog", { onclose: () => element.remove(), "aria-label": title },
    h("header", h("h2", title), close), content);
  document.body.append(element);
  element.showModal();
  return element;
}

/** A message above everything, until it is dismissed. It replaces the one of the same name. */
export function banner(name, text, actions = [], onDismiss = null) {
  dismiss(name);
  const close = button("Dismiss", () => { dismiss(name); onDismiss?.(); });
  const element = h(".banner", { id: `banner-${name}`, role: "alert" },
    h("span", text), actions, close);
  document.getElementById("banners").append(element);
}

export const dismiss = (name) => document.getElementById(`banner-${name}`)?.remove();

export function toast(text) {
  document.querySelector(".toast")?.remove();
  const element = h(".toast", { role: "status" }, text);
  document.body.append(element);
  setTimeout(() => element.remove(), 3500);
}

export function topBar(...children) {
  const home = h("a.brand", { href: "#/", title: "All recordings" },
    h("img", { src: "icon.svg", alt: "" }), "somnorules");
  return h("header.top", home, children);
}

export const simulatedTag = () => h("span.tag.simulated", "Simulated");
