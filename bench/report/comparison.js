// A comparison is one line of results: `{ measure, unit, subject, peer, speed, verdicts }`, or `{ absent }`.
// Every figure is a cost, so less is better. `speed` is the peer's cost over the subject's: above 1, the subject wins.

export function speedAtLeast(speed) {
  return { text: `${speed}x`, speed, holds: (result) => result.speed >= speed };
}

export function costAtMost(factor) {
  return { ...speedAtLeast(1 / factor), text: `${factor}x the cost` };
}

export function extraAtMost(extra, unit) {
  return { text: `${extra} ${unit} more`, holds: ({ subject, peer }) => subject.cost - peer.cost <= extra };
}

/** Compares the first side, `{ name }`, with each other one, `{ name, targets }`, round by round. */
export function compareAll(measure, unit, [first, ...others], [ours, ...theirs]) {
  if (![ours, ...theirs].flat().every((cost) => cost > 0)) throw new Error('A round was too short to measure.');
  const subject = { name: first.name, cost: median(ours) };
  if (others.length === 0) return [{ measure, unit, subject, verdicts: [] }];
  return others.map(({ name, targets = [] }, index) => {
    const ratios = theirs[index].map((cost, round) => cost / ours[round]);
    const result = { measure, unit, subject, peer: { name, cost: median(theirs[index]) }, speed: median(ratios) };
    const verdicts = targets.map(({ text, speed, holds }) => ({ text, speed, met: holds(result) }));
    return { ...result, range: [Math.min(...ratios), Math.max(...ratios)], verdicts };
  });
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
