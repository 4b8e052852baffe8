// A comparison is one line of results: `{ measure, unit, subject, peer, speed, verdicts }`, or `{ absent }`.
// Every figure is a cost, so less is better. `speed` is the peer's cost over the subject's: above 1, the subject wins.

export function speedAtLeast(speed) {
  return { text: `${speed}x`, holds: (result) => result.speed >= speed };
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
    const rounds = theirs[index].map((cost, round) => ({
      subject: { name: first.name, cost: ours[round] },
      peer: { name, cost },
      speed: cost / ours[round],
    }));
    const result = middleOf(rounds);
    const typical = { subject, peer: { cost: median(theirs[index]) }, speed: result.speed };
    return { measure, unit, ...result, verdicts: targets.map(({ text, holds }) => ({ text, met: holds(typical) })) };
  });
}

/**
 * The result with the median ratio, and the range of them all. It keeps its own two costs, so that they agree with
 * the ratio. Of an even number, it is the worse of the middle two.
 */
export function middleOf(results) {
  const merit = ({ speed, subject }) => speed ?? -subject.cost;
  const sorted = results.toSorted((a, b) => merit(a) - merit(b));
  return { ...sorted[(sorted.length - 1) >> 1], range: [sorted[0].speed, sorted.at(-1).speed] };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
