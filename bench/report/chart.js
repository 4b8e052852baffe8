// One bar for each comparison, on a logarithmic scale, so that half as fast looks as large as twice as fast.
import { times } from './table.js';

const WIDTH = 880;
const PLOT = { left: 350, right: 850, top: 92 };
const ROW_HEIGHT = 24;
const BAR_HEIGHT = 14;
/** Room beyond the longest bar for its figure, in doublings. */
const MARGIN = 0.6;
const COLOURS = { ahead: '#2b7bba', behind: '#d9731a', ink: '#1f2328', faint: '#656d76', grid: '#d8dee4' };

function text(x, y, content, { anchor = 'start', fill = COLOURS.ink, size = 13, weight = 'normal' } = {}) {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const style = `text-anchor="${anchor}" fill="${fill}" font-size="${size}" font-weight="${weight}"`;
  return `<text x="${x}" y="${y}" ${style}>${escaped}</text>`;
}

function box(x, y, width, height, fill) {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}"/>`;
}

/** The doublings that the plot spans, and where a speed falls in it. */
function scaleFor(rows) {
  const powers = rows.flatMap((row) => row.range).map(Math.log2);
  const [low, high] = [Math.min(-0.5, ...powers) - MARGIN, Math.max(0.5, ...powers) + MARGIN];
  const xOf = (speed) => Math.round(PLOT.left + ((Math.log2(speed) - low) / (high - low)) * (PLOT.right - PLOT.left));
  return { low, high, xOf };
}

function grid({ low, high, xOf }, height) {
  const parts = [];
  for (let power = Math.ceil(low); power <= high; power++) {
    const x = xOf(2 ** power);
    const label = power < 0 ? `1/${2 ** -power}` : `${2 ** power}x`;
    parts.push(box(x, PLOT.top, 1, height, power === 0 ? COLOURS.faint : COLOURS.grid));
    parts.push(text(x, PLOT.top - 8, label, { anchor: 'middle', fill: COLOURS.faint, size: 12 }));
  }
  return parts;
}

function bar(row, index, rows, { xOf }) {
  const { workload, measure, unit, subject, peer, speed, range } = row;
  const top = PLOT.top + index * ROW_HEIGHT + (ROW_HEIGHT - BAR_HEIGHT) / 2;
  const baseline = top + BAR_HEIGHT - 3;
  const [even, end, least, most] = [1, speed, ...range].map(xOf);
  const ahead = speed >= 1;
  const what = subject.name.startsWith('h2mock') ? (unit === 'µs' ? '' : measure) : subject.name;
  const figureAt = ahead ? most + 7 : least - 7;
  return [
    rows[index - 1]?.workload === workload ? '' : text(20, baseline, workload, { weight: 'bold' }),
    text(118, baseline, `${what} vs ${peer.name}`.trim(), { fill: COLOURS.faint }),
    box(Math.min(even, end), top, Math.max(1, Math.abs(end - even)), BAR_HEIGHT, COLOURS[ahead ? 'ahead' : 'behind']),
    box(least, top + BAR_HEIGHT / 2 - 1, most - least, 2, COLOURS.ink),
    text(figureAt, baseline, times(speed), { anchor: ahead ? 'start' : 'end', size: 12 }),
  ];
}

function legend() {
  const faint = { fill: COLOURS.faint, size: 12 };
  return [
    text(20, 30, 'h2mock beside its peers', { size: 17, weight: 'bold' }),
    text(20, 52, "The peer's cost divided by ours: CPU time a request, unless a row says otherwise", faint),
    ...[box(640, 41, 14, 14, COLOURS.behind), text(659, 52, 'behind', faint)],
    ...[box(716, 41, 14, 14, COLOURS.ahead), text(735, 52, 'ahead', faint)],
    ...[box(786, 47, 18, 2, COLOURS.ink), text(809, 52, 'range', faint)],
  ];
}

export function drawChart(comparisons) {
  const rows = comparisons.filter(({ peer }) => peer !== undefined);
  const scale = scaleFor(rows);
  const plotHeight = rows.length * ROW_HEIGHT;
  const height = PLOT.top + plotHeight + 20;
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="Helvetica, Arial, sans-serif" role="img">`,
    '<title>h2mock beside its peers</title>',
    box(0, 0, WIDTH, height, '#ffffff'),
    ...legend(),
    ...grid(scale, plotHeight),
    ...rows.flatMap((row, index) => bar(row, index, rows, scale)),
    '</svg>\n',
  ];
  return parts.filter((part) => part !== '').join('\n');
}
