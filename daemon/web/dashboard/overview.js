// Everything but the chosen transmitter: the heading, the ranking, the alerts and the receiver.
import {drawLines, rangeOf} from "./charts.js";
import {
  addressDigits,
  byId,
  CAUSES,
  count,
  db,
  duration,
  element,
  fill,
  fillKeyed,
  joined,
  megahertz,
  moment,
  nameOf,
  notice,
  number,
  pill,
  rateOf,
  sentence,
  signedDb,
  silence,
  STATES,
  withUnit,
} from "./text.js";

const FILTER_FROM = 9; // transmitters

export function showLink(tone, text) {
  byId("link").className = `link ${tone}`;
  fill(byId("link"), text);
}

function noticesOf(status) {
  const notices = [];
  const warn = (title, text) => notices.push(notice("warning", element("b", "", title), " ", text));
  if (status.state === "waiting")
    warn("No samples are arriving.", "The daemon is waiting for its radio or for a subscriber.");
  if (status.receiver_alert)
    warn(
      `Receiver alert since ${moment(status.receiver_alert.since)}.`,
      sentence(status.receiver_alert.message),
    );
  if (status.history === "failing")
    warn("The history is not being saved.", "Reception goes on. The daemon's log has the cause.");
  const {full, limit, waiting} = status.transmitter_table;
  if (full)
    warn(
      "The table of transmitters is full.",
      `The limit is ${count(limit)}, with ${count(waiting)} waiting. A new one is not checked ` +
        "until another gives way. Raise max-transmitters, or watch those that matter.",
    );
  return notices;
}

export function showHeading(status, ranking) {
  const {input} = status;
  const alerting = byRadio(ranking.transmitters.filter(each => each.state === "alert")).length;
  const standing = alerting + (status.receiver_alert ? 1 : 0);
  document.title = `${standing ? `(${standing}) ` : ""}ampwatch · ${status.sensor}`;
  fill(
    byId("where"),
    joined(
      status.sensor,
      input.frequency_hz && megahertz(input.frequency_hz),
      `${input.channel_width_mhz}\u00a0MHz wide`,
    ),
  );
  byId("simulated").hidden = !input.simulated;
  if (status.state !== "receiving") showLink("warning", "Waiting");
  else showLink("ok", input.live ? "Receiving" : "Reading a recording");
  fill(byId("notices"), ...noticesOf(status));
  fill(byId("release"), `ampwatch ${status.release}`);
  const heard = `${count(ranking.total)} heard`;
  fill(byId("tally"), ranking.total ? joined(heard, alerting && `${alerting} in alert`) : "");
}

// Each radio's addresses, with the worst first in both.
function byRadio(transmitters) {
  const radios = new Map();
  for (const each of transmitters)
    radios.set(each.radio, [...(radios.get(each.radio) ?? []), each]);
  return [...radios.values()];
}

function rankingRow([transmitter, ...networks], status) {
  const {state, transmitter: address, alerts} = transmitter;
  const quiet = silence(transmitter, status);
  const name = nameOf(transmitter);
  const margin = transmitter.evm_margin_db;
  return [
    element("b", "", name),
    pill(
      quiet && state === "ok" ? "quiet" : state,
      alerts.map(alert => CAUSES[alert.cause]).join(", ") || STATES[state],
    ),
    element(
      "span",
      "muted",
      joined(
        networks.length && `with ${networks.map(nameOf).join(", ")}`,
        name !== address && address,
        transmitter.vendor,
        transmitter.simulated && !status.input.simulated && "simulated",
      ) || "No name or SSID",
    ),
    element(
      "span",
      "",
      transmitter.distortion_db == null ? "not measurable" : db(transmitter.distortion_db),
    ),
    element(
      "span",
      "muted",
      quiet || joined(rateOf(transmitter), margin != null && `margin ${db(margin)}`),
    ),
    element(
      "span",
      state === "alert" ? "muted alert toned" : "muted",
      transmitter.change_db == null
        ? `${count(transmitter.frames)} frames`
        : `${signedDb(transmitter.change_db)} on baseline`,
    ),
  ];
}

function rankingNote(status, ranking, shown) {
  if (ranking.total === 0) {
    const {detected} = status.frames;
    if (status.state !== "receiving") return "None yet, since nothing is being received.";
    if (detected === 0)
      return "None yet: no frame has been detected. Check the antenna, the channel and the gain.";
    return `None yet. Of ${count(detected)} frames, none had a valid FCS and an address to track.`;
  }
  if (ranking.total > ranking.transmitters.length)
    return (
      `Only the worst ${ranking.transmitters.length} are listed. ` +
      "ampwatch health lists them all."
    );
  return shown
    ? "Worst first: by state, then by margin to the EVM limit."
    : "None matches the filter.";
}

export function showRanking(status, ranking, chosen) {
  const filter = byId("filter");
  filter.hidden = ranking.total < FILTER_FROM && !filter.value;
  const wanted = filter.value.trim().toLowerCase();
  const digits = wanted.length >= 4 && addressDigits(wanted);
  const shown = ranking.transmitters.filter(
    each =>
      joined(each.name, each.ssid, each.vendor, each.transmitter).toLowerCase().includes(wanted) ||
      (digits && addressDigits(each.transmitter).includes(digits)),
  );
  fillKeyed(
    byId("transmitters"),
    byRadio(shown),
    radio => radio[0].radio,
    () => element("a"),
    (row, radio) => {
      row.href = `#${radio[0].transmitter}`;
      row.ariaCurrent = radio.some(each => each.transmitter === chosen);
      fill(row, ...rankingRow(radio, status));
    },
  );
  fill(byId("ranking-note"), rankingNote(status, ranking, shown.length));
}

function alertRow(alert, ranking) {
  const known = ranking.transmitters.find(each => each.transmitter === alert.transmitter);
  const subject = element("a", "", known ? nameOf(known) : (alert.transmitter ?? "Receiver"));
  if (alert.transmitter) subject.href = `#${alert.transmitter}`;
  const tone = alert.transmitter ? "alert" : "warning";
  const ending = alert.cleared && `${alert.cleared_by} ${moment(alert.cleared)}`;
  return element(
    "li",
    "",
    element("p", "", subject, pill(alert.cleared ? "quiet" : tone, CAUSES[alert.cause])),
    element(
      "p",
      "",
      alert.cleared && alert.after?.distortion_db != null && alert.cause !== "evm"
        ? `Went from ${db(alert.before?.distortion_db)} to ${db(alert.after.distortion_db)}.`
        : sentence(alert.message),
    ),
    element("p", "muted", joined(`Raised ${moment(alert.raised)}`, ending)),
  );
}

export function showAlerts(alerts, ranking) {
  fill(byId("alerts"), ...(alerts ?? []).map(alert => alertRow(alert, ranking)));
  fill(byId("log-note"), !alerts ? "Cannot be read just now" : alerts.length ? "" : "None so far");
}

const fact = (name, value, tone) => [
  element("dt", "", name),
  element("dd", tone ? `${tone} toned` : "", ...[value].flat()),
];

function loadFact(name, cores, saturates) {
  const level = element("span");
  level.style.width = `${Math.min(100, Math.round(100 * cores))}%`;
  const text = withUnit(cores == null ? null : 100 * cores, "%", 0);
  return fact(
    name,
    [element("span", "bar", level), element("span", "share", text)],
    saturates && cores > 0.85 && "warning",
  );
}

function showSpectrum(spectrum, status) {
  const {any_time_dbfs: any, frames_dbfs: frames} = spectrum;
  const rows = any.map((level, bin) => [
    (spectrum.first_offset_hz + bin * spectrum.bin_hz) / 1e6,
    frames[bin] ?? null,
    level,
  ]);
  drawLines(byId("spectrum"), {
    rows: status.state === "receiving" && any.some(Number.isFinite) ? rows : [],
    empty: "No signal to show.",
    colours: ["trace", "faint"],
    describe: row =>
      `${withUnit(rows[row][0], "MHz", 2)}: ${number(rows[row][1])}, ${number(rows[row][2])}`,
    x: {
      pixelsPerLabel: 60,
      axisLabelFormatter: mhz =>
        `${number(mhz, mhz % 1 ? 1 : 0, "exceptZero")}${mhz ? "" : " MHz"}`,
    },
    options: {strokeWidth: 1.2, valueRange: rangeOf([...any, ...frames], 40), xRangePad: 12},
  });
}

export function showReceiver(status, spectrum) {
  const {load, frames, samples, events, signal, dropped} = status;
  const loss = (name, total) => fact(name, count(total), total > 0 && "warning");
  const kept = status.history === "memory" && "history in memory only";
  fill(byId("uptime"), joined(`Up ${duration(status.uptime_s)}`, kept));
  fill(
    byId("load"),
    ...loadFact("Reader", load.reader, true),
    ...loadFact("Detector", load.detector, true),
    ...loadFact("Workers", load.workers),
    ...loadFact("Output", load.output, true),
    ...fact("Noise floor", withUnit(signal.noise_floor_dbfs, "dBFS")),
    ...fact("Gain advice", signal.gain_advice ?? "none", signal.gain_advice && "warning"),
  );
  fill(
    byId("losses"),
    ...fact("Frames decoded", count(frames.decoded)),
    ...fact("Rescued", count(frames.rescued)),
    ...fact("Failed, unsupported", `${count(frames.failed)}, ${count(frames.unsupported)}`),
    ...loss("Clipped", frames.clipped),
    ...loss("Frames shed", frames.shed),
    ...loss("Samples lost", samples.shed + samples.lost),
    ...loss("Overflows, outages", events.overflows + events.gaps + events.outages),
    ...loss(
      "Output drops",
      Object.values(dropped).reduce((sum, drops) => sum + drops, 0),
    ),
  );
  showSpectrum(spectrum, status);
}
