// Draws into a <figure> that has a .plot, and an <output> for the value under the pointer.
import {element} from "./text.js";

const graphs = new WeakMap();

export const colour = name =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

const tickLabel = value => String(+value.toFixed(3)).replace("-", "−");

// Shows `reason` in place of the plot, if there is one. Returns the plot otherwise.
function plotUnless(figure, reason) {
  const plot = figure.querySelector(".plot");
  if (reason) plot.dataset.empty = reason;
  else delete plot.dataset.empty;
  return reason ? null : plot;
}

// Covers the values and is at least `least` wide, so that noise is not blown up into a trend.
export function rangeOf(values, least) {
  const known = values.filter(Number.isFinite);
  const low = Math.min(...known),
    high = Math.max(...known);
  const margin = Math.max((least - (high - low)) / 2, (high - low) / 8);
  return known.length ? [low - margin, high + margin] : [0, 1];
}

// `chart` has rows of x and then each series' value, the series' colours, and dygraphs' options.
export function drawLines(figure, chart) {
  const missing = window.Dygraph ? "" : "This chart needs the package libjs-dygraphs.";
  const plot = plotUnless(figure, missing || (chart.rows.length ? "" : chart.empty));
  if (!plot) return;
  const readout = figure.querySelector("output");
  const options = {
    labels: ["x", ...chart.colours.map((_, i) => `y${i}`)],
    colors: chart.colours.map(colour),
    strokeWidth: 1.6,
    gridLineColor: colour("line"),
    gridLineWidth: 1,
    axisLineColor: colour("line"),
    legend: "never",
    showLabelsOnHighlight: false,
    interactionModel: {}, // so that a finger on a chart scrolls the page
    highlightCallback: (_event, _x, _points, row) => (readout.value = chart.describe(row)),
    unhighlightCallback: () => (readout.value = ""),
    axes: {
      x: {drawGrid: false, pixelsPerLabel: 45, axisLabelFormatter: tickLabel, ...chart.x},
      y: {axisLabelWidth: 30, pixelsPerLabel: 28, axisLabelFormatter: tickLabel},
    },
    ...chart.options,
  };
  const [width, height] = [plot.clientWidth, plot.clientHeight];
  const graph = graphs.get(figure);
  if (!graph) {
    const place = plot.appendChild(element("div"));
    graphs.set(figure, new window.Dygraph(place, chart.rows, {...options, width, height}));
    return;
  }
  if (graph.graphDiv.clientWidth !== width) graph.resize(width, height);
  graph.updateOptions({...options, file: chart.rows});
}

// For an underlayCallback: a level across the plot, named above or below its left end.
export function drawLevel(context, area, graph, {value, name, tone, dashes, below}) {
  const y = Math.round(graph.toDomYCoord(value)) + 0.5;
  if (value == null || y < area.y || y > area.y + area.h) return;
  context.save();
  context.strokeStyle = context.fillStyle = colour(tone);
  context.setLineDash(dashes);
  context.beginPath();
  context.moveTo(area.x, y);
  context.lineTo(area.x + area.w, y);
  context.stroke();
  context.font = "11px system-ui, sans-serif";
  context.fillText(name, area.x + 6, y + (below ? 14 : -5));
  context.restore();
}

// For an underlayCallback: the time during which an alert stood. `line` keeps the names apart.
export function drawPeriod(context, area, graph, {from, to, name, tone, line}) {
  const right = area.x + area.w;
  const start = Math.max(graph.toDomXCoord(from), area.x);
  const end = to ? Math.min(graph.toDomXCoord(to), right) : right;
  if (end < start) return;
  context.save();
  context.fillStyle = colour(tone);
  context.fillRect(start, area.y, 1, area.h);
  context.font = "11px system-ui, sans-serif";
  const width = context.measureText(name).width;
  const x = start + width + 10 < right ? start + 5 : start - width - 5;
  context.fillText(name, x, area.y + 12 + 13 * line);
  context.globalAlpha = 0.04;
  context.fillRect(start, area.y, end - start, area.h);
  context.restore();
}

// The levels on each axis of a square constellation at unit mean power.
function idealLevels(modulation) {
  const side = {QPSK: 2, "16-QAM": 4, "64-QAM": 8, "256-QAM": 16}[modulation];
  if (!side) return [[-1, 1], [0]];
  const scale = Math.sqrt((2 * (side * side - 1)) / 3);
  const levels = Array.from({length: side}, (_, i) => (2 * i + 1 - side) / scale);
  return [levels, levels];
}

export function drawConstellation(figure, points, modulation, empty) {
  const plot = plotUnless(figure, points.length ? "" : empty);
  if (!plot) return;
  const canvas = plot.querySelector("canvas");
  const [width, height] = [plot.clientWidth, plot.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const context = canvas.getContext("2d");
  const half = Math.min(width, height) / 2 - 1,
    unit = half / 1.35;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.translate(half + 0.5, height / 2);

  // The lines on which a hard decision flips.
  context.strokeStyle = colour("line");
  const [across, up] = idealLevels(modulation).map(levels =>
    levels.slice(1).map((level, i) => (unit * (level + levels[i])) / 2),
  );
  context.rect(-half, -half, 2 * half, 2 * half);
  for (const x of across) context.rect(x, -half, 0, 2 * half);
  for (const y of up) context.rect(-half, y, 2 * half, 0);
  context.stroke();

  context.fillStyle = colour("trace");
  context.globalAlpha = 0.7;
  for (const [i, q] of points) {
    context.beginPath();
    context.arc(i * unit, -q * unit, 1.2, 0, 2 * Math.PI);
    context.fill();
  }
}
