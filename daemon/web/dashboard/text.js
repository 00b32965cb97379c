// Numbers, times and names as text. Nothing here parses markup, so an SSID can only ever be text.

export const byId = id => document.getElementById(id);

// The digits of an address or a part of one, however it is spelled. Null for other text.
export function addressDigits(text) {
  const digits = text.toLowerCase().replace(/[:.-]/g, "");
  return /^[0-9a-f]+$/.test(digits) ? digits : null;
}

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// Leaves alone what has not changed, so that selected text stays selected.
export function fill(parent, ...children) {
  const wanted = element("div", "", ...children).childNodes;
  const present = parent.childNodes;
  if (wanted.length !== present.length) return parent.replaceChildren(...wanted);
  [...wanted].forEach((node, i) => node.isEqualNode(present[i]) || present[i].replaceWith(node));
}

// Keeps one lasting element for each key, so that focus and clicks survive a refresh.
export function fillKeyed(parent, items, keyOf, make, update) {
  const old = new Map([...parent.children].map(child => [child.dataset.key, child]));
  items.forEach((item, i) => {
    const child = old.get(keyOf(item)) ?? make(item);
    child.dataset.key = keyOf(item);
    update(child, item);
    if (parent.children[i] !== child) parent.insertBefore(child, parent.children[i] ?? null);
  });
  while (parent.children.length > items.length) parent.lastElementChild.remove();
}

export function number(value, decimals = 1, signDisplay = "negative") {
  if (value == null) return "–";
  const digits = {minimumFractionDigits: decimals, maximumFractionDigits: decimals};
  return value.toLocaleString("en", {...digits, signDisplay}).replace("-", "−");
}

export const withUnit = (value, unit, ...form) =>
  value == null ? "–" : `${number(value, ...form)}\u00a0${unit}`;
export const db = value => withUnit(value, "dB");
export const signedDb = value => withUnit(value, "dB", 1, "exceptZero");
export const count = value => number(value, 0);
export const megahertz = hz => `${+(hz / 1e6).toFixed(3)}\u00a0MHz`;
export const sentence = text =>
  `${text[0].toUpperCase()}${text.slice(1).replace(/ -(?=\d)/g, " −")}.`;
export const joined = (...parts) => parts.filter(Boolean).join(" · ");

export function duration(seconds) {
  const [size, unit] = [
    [86400, "days"],
    [3600, "h"],
    [60, "min"],
  ].find(([length]) => seconds >= 2 * length) ?? [1, "s"];
  return `${Math.floor(seconds / size)}\u00a0${unit}`;
}

// In the viewer's time zone, with the date unless it is today.
export function moment(time) {
  const date = new Date(time);
  const clock = date.toLocaleTimeString("en-GB");
  if (date.toDateString() === new Date().toDateString()) return clock;
  return `${date.toLocaleDateString("en-GB", {dateStyle: "medium"})}, ${clock}`;
}

// How long a transmitter has been silent, by the daemon's clock, if that is worth saying.
export function silence(transmitter, status) {
  const seconds = (new Date(status.time) - new Date(transmitter.last_heard)) / 1000;
  return status.input.live && seconds > 60 ? `silent for ${duration(seconds)}` : "";
}

export const nameOf = transmitter =>
  transmitter.name ?? transmitter.ssid ?? transmitter.transmitter;

export function rateOf(emission) {
  if (!emission.format) return "";
  if (emission.format === "legacy") return `${emission.rate_mbps}\u00a0Mb/s`;
  return `${emission.format.toUpperCase()}${emission.width_mhz} MCS\u00a0${emission.mcs}`;
}

export const emissionKey = emission =>
  [
    emission.frequency_hz,
    emission.width_mhz,
    emission.format,
    emission.mcs,
    emission.rate_mbps,
  ].join();

export const STATES = {ok: "Stable", learning: "Learning", masked: "Masked", alert: "Alert"};
export const CAUSES = {
  step: "Step",
  drift: "Drift",
  limit: "Over limit",
  receiver: "Overload",
  chain: "Chain",
  chain_power: "Chain lost",
  power: "Weak",
  silent: "Silent",
  evm: "EVM",
};
export const pill = (tone, text) => element("span", `pill ${tone}`, text);
export const notice = (tone, ...children) => element("p", `notice ${tone}`, ...children);
