// Charts as inline SVG. The page runs no script, so they are drawn here, and a mark's value is its tooltip.
import { html, type Markup } from '../../../text/html.js';

const [WIDTH, HEIGHT] = [560, 230];
const [LEFT, RIGHT, TOP, BOTTOM] = [70, 545, 10, 205];

interface Axis {
  /** From 0 at its start to 1 at its end. */
  place(value: number): number;
  readonly ticks: readonly number[];
  label(value: number): string;
}

export interface Series {
  readonly name: string;
  /** A class of the page's style. */
  readonly colour: string;
  /** A line breaks where there is no `y`. */
  readonly points: readonly { readonly x: number; readonly y: number | undefined }[];
}

/** From 0 to a round number that is at least `most`. */
export function linearAxis(most: number, label: (value: number) => string): Axis {
  const rough = (most || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const count = Math.ceil((most || 1) / step - 1e-9);
  const ticks = Array.from({ length: count + 1 }, (_, index) => Number((index * step).toPrecision(6)));
  return { place: (value) => value / (count * step), ticks, label };
}

export function logAxis(least: number, most: number, label: (value: number) => string): Axis {
  const [from, to] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const ticks = Array.from({ length: to - from + 1 }, (_, index) => 10 ** (from + index));
  return { place: (value) => (Math.log10(value) - from) / (to - from), ticks, label };
}

export function lineChart(title: string, across: Axis, up: Axis, series: readonly Series[]): Markup {
  const marks = series.map(({ name, colour, points }) => {
    const moves = points.map(({ x, y }, at) =>
      y === undefined ? '' : `${points[at - 1]?.y === undefined ? 'M' : 'L'}${xOf(across, x)} ${yOf(up, y)}`,
    );
    const dots = points.map(
      ({ x, y }) =>
        y !== undefined &&
        html`<circle cx="${xOf(across, x)}" cy="${yOf(up, y)}" r="${points.length > 60 ? 1 : 2.5}"><title>${name} at ${across.label(x)}: ${up.label(y)}</title></circle>`,
    );
    return html`<g class="${colour}"><path d="${moves.join('')}"/>${dots}</g>`;
  });
  const legend =
    series.length > 1 && series.map(({ name, colour }) => html`<span class="key ${colour}">${name}</span>`);
  return figure(title, html`${legend}`, across, up, marks);
}

export function barChart(
  title: string,
  across: Axis,
  up: Axis,
  bars: readonly { from: number; to: number; y: number }[],
): Markup {
  const marks = bars.map(({ from, to, y }) => {
    // A rare slow request is what the reader is looking for, so it must show.
    const height = y === 0 ? 0 : Math.max(2, BOTTOM - yOf(up, y));
    const width = Math.max(1, xOf(across, to) - xOf(across, from) - 1);
    const tip = `${across.label(from)} to ${across.label(to)}: ${up.label(y)}`;
    return html`<rect class="blue" x="${xOf(across, from)}" y="${BOTTOM - height}" width="${width}" height="${height}"><title>${tip}</title></rect>`;
  });
  return figure(title, html``, across, up, marks);
}

function figure(title: string, legend: Markup, across: Axis, up: Axis, marks: readonly Markup[]): Markup {
  const rows = up.ticks.map((tick) => {
    const y = yOf(up, tick);
    return html`<line x1="${LEFT}" x2="${RIGHT}" y1="${y}" y2="${y}"/><text x="${LEFT - 8}" y="${y + 4}" text-anchor="end">${up.label(tick)}</text>`;
  });
  const columns = across.ticks.map(
    (tick) => html`<text x="${xOf(across, tick)}" y="${BOTTOM + 19}" text-anchor="middle">${across.label(tick)}</text>`,
  );
  return html`<figure><figcaption><b>${title}</b>${legend}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${rows}${columns}${marks}</svg></figure>
`;
}

function xOf(axis: Axis, value: number): number {
  return Math.round(10 * (LEFT + axis.place(value) * (RIGHT - LEFT))) / 10;
}

function yOf(axis: Axis, value: number): number {
  return Math.round(10 * (BOTTOM - axis.place(value) * (BOTTOM - TOP))) / 10;
}
