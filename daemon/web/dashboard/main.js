// Asks the daemon every two seconds, and shows what it says, or that it no longer answers.
import {showDetail} from "./detail.js";
import {showAlerts, showHeading, showLink, showRanking, showReceiver} from "./overview.js";
import {byId, element, fill, moment, notice} from "./text.js";

const REFRESH_MS = 2000,
  PATIENCE_MS = 5000;
const SPANS = {"10 min": 600, "1 h": 3600, "1 day": 86400, "30 days": 2592000, "1 year": 31536000};

const view = {span: 3600, emission: null};
let latest = null; // the last complete set of answers
let round = 0,
  timer = 0;

// Null if the daemon answers, but not with this. Throws if it does not answer.
async function get(path) {
  const response = await fetch(`api/v1/${path}`, {signal: AbortSignal.timeout(PATIENCE_MS)});
  return response.ok ? response.json() : null;
}

// A slow disk must not make the whole daemon look lost.
const getFromHistory = path => get(path).catch(() => null);

async function getDetail(address) {
  const path = `transmitters/${address}`;
  const [transmitter, constellation, history, log] = await Promise.all([
    get(path),
    get(`${path}/constellation`),
    getFromHistory(`${path}/history?span=${view.span}`),
    getFromHistory(`${path}/alerts`),
  ]);
  return (
    transmitter &&
    constellation && {
      transmitter,
      constellation,
      history,
      alerts: log?.alerts ?? transmitter.alerts,
    }
  );
}

async function getAll() {
  const [status, ranking, spectrum, log] = await Promise.all([
    get("status"),
    get("transmitters"),
    get("spectrum"),
    getFromHistory("alerts?limit=30"),
  ]);
  if (!status || !ranking || !spectrum) throw new Error("refused");
  const asked = location.hash.match(/^#([0-9a-f:.-]{12,17})$/i)?.[1];
  const worst = ranking.transmitters[0]?.transmitter;
  const detail = (asked && (await getDetail(asked))) || (worst && (await getDetail(worst)));
  detail?.alerts.push(...(log?.alerts ?? []).filter(alert => !alert.transmitter));
  return {status, ranking, spectrum, alerts: log?.alerts, detail, time: new Date()};
}

function draw() {
  if (!latest) return;
  const {status, ranking, spectrum, alerts, detail} = latest;
  showRanking(status, ranking, detail?.transmitter.transmitter);
  showAlerts(alerts, ranking);
  showDetail(detail, status, ranking, view.emission);
  showReceiver(status, spectrum);
  for (const button of byId("spans").children) button.ariaPressed = +button.value === view.span;
}

function showDisconnected() {
  document.title = "ampwatch · disconnected";
  showLink("", "Disconnected");
  const age = latest ? ` Everything below is as it was at ${moment(latest.time)}.` : "";
  fill(
    byId("notices"),
    notice(
      "alert",
      element("b", "", "The daemon does not answer."),
      `${age} This page keeps trying.`,
    ),
  );
}

async function refresh() {
  const own = ++round;
  clearTimeout(timer);
  const answers = await getAll().catch(() => null);
  if (own !== round) return; // the viewer has asked for something else since
  timer = setTimeout(refresh, REFRESH_MS);
  document.body.classList.toggle("offline", !answers);
  if (!answers) return showDisconnected();
  latest = answers;
  showHeading(answers.status, answers.ranking);
  draw();
}

function onPress(id, act) {
  byId(id).addEventListener("click", event => {
    if (event.target.matches("button")) act(event.target.value);
  });
}

byId("spans").append(
  ...Object.entries(SPANS).map(([name, value]) =>
    Object.assign(element("button", "", name), {value}),
  ),
);
onPress("spans", value => {
  view.span = +value;
  refresh();
});
onPress("baselines", value => {
  view.emission = value;
  draw();
});
addEventListener("hashchange", async () => {
  view.emission = null;
  await refresh();
  if (matchMedia("(max-width: 820px)").matches) byId("detail").scrollIntoView();
});
addEventListener("resize", draw);
byId("filter").addEventListener("input", draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
refresh();
