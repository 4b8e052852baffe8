// Comparisons as rows of text, for the terminal and for Markdown.

export const HEADINGS = ['Workload', 'Measure', 'Ours', 'Against', 'Ratio (range)', 'Targets'];
const WIDTHS = [12, 22, 24, 22, 19];

function figure(value) {
  return value >= 99.5 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(3);
}

export const times = (speed) => `${speed.toFixed(speed < 9.995 ? 2 : 1)}x`;

export function cells({ workload, absent, measure, unit, subject, peer, speed, range, verdicts }) {
  if (absent !== undefined) return [workload, '', '', `${absent} is not on PATH`, '', ''];
  const cost = (side) => `${side.name} ${figure(side.cost)} ${unit}`;
  const spread = () => range.map((each) => times(each).slice(0, -1)).join('–');
  const ratio = peer && (range[0] === range[1] ? times(speed) : `${times(speed)} (${spread()})`);
  const targets = verdicts.map(({ text, met }) => `${text}: ${met ? 'met' : 'MISSED'}`).join('; ');
  return [workload, measure, cost(subject), peer ? cost(peer) : '', ratio ?? '', targets];
}

export function terminalRow(row) {
  const padded = row.map((cell, column) => cell.padEnd(WIDTHS[column] ?? 0));
  return padded.join('  ').trimEnd();
}

export function markdownTable(headings, rows) {
  return [headings, headings.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
