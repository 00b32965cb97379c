// A strip for each of an access point's chains: its distortion and its share of the power.
import {drawLines, rangeOf} from "./charts.js";
import {byId, db, element, fill, fillKeyed, moment, number, signedDb, STATES} from "./text.js";

const makeStrip = () =>
  element("figure", "", element("figcaption", "", element("span"), element("output")),
    element("div", "plot"));

const keyTo = (tone, text) => element("span", "key", element("i", tone), text);

function captionOf(chain) {
  const change = chain.change_db == null ? "" : ` (${signedDb(chain.change_db)})`;
  return [
    element("b", "", `Chain at ${number(chain.shift_ns, 0)}\u00a0ns `),
    element("span", `${chain.state} toned`, STATES[chain.state]),
    keyTo("first", `distortion ${db(chain.distortion_db)}${change}`),
    keyTo("second", chain.share_db == null ? "not heard" : `share ${db(chain.share_db)}`),
  ];
}

export function showChains(transmitter, history) {
  const chains = transmitter.chains.length > 1 ? transmitter.chains : [];
  const points = (history?.chains ?? []).flatMap(each => each.points);
  const times = points.map(point => 1000 * point.time_s);
  // One scale for all, so that the strips can be compared, and a dead chain's ends early.
  const options = {
    dateWindow: [Math.min(...times), Math.max(...times) + 1],
    valueRange: rangeOf(points.flatMap(point => [point.distortion_db, point.share_db]), 20),
  };
  fillKeyed(byId("chains"), chains, chain => `${chain.shift_ns}`, makeStrip, (strip, chain) =>
    fill(strip.querySelector("span"), ...captionOf(chain)),
  );
  chains.forEach((chain, i) => {
    const own = history?.chains.find(each => each.shift_ns === chain.shift_ns)?.points ?? [];
    const rows = own.map(at => [new Date(1000 * at.time_s), at.distortion_db, at.share_db]);
    drawLines(byId("chains").children[i], {
      rows,
      empty: "No history in this span yet.",
      colours: ["trace", "faint"],
      describe: row => `${moment(rows[row][0])}: ${db(rows[row][1])}, share ${db(rows[row][2])}`,
      x: {pixelsPerLabel: 80, axisLabelFormatter: window.Dygraph?.dateAxisLabelFormatter},
      options,
    });
  });
  fill(
    byId("chains-note"),
    chains.length && !transmitter.standard_shifts
      ? "Its shifts are none of the standard's, so each strip holds whatever lies near that shift."
      : "",
  );
}
