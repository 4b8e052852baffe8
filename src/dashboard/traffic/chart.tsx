import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import Plot from 'uplot';
import { clock } from '../parts/format.js';
import type { Interval } from './rates.js';

const HEIGHT = 230;
const SECONDS_SHOWN = { least: 30, most: 120 };

export interface Series {
  readonly label: string;
  /** The name of one of the style sheet's. */
  readonly colour: string;
  read(interval: Interval): number | null;
}

interface Props {
  readonly title: string;
  readonly series: readonly Series[];
  readonly intervals: readonly Interval[];
  format(value: number): string;
}

export function Chart({ title, series, intervals, format }: Props): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot>(null);
  const [pointedAt, setPointedAt] = useState<number>();
  useEffect(() => {
    const element = holder.current as HTMLDivElement;
    const chart = new Plot(optionsFor(series, format, setPointedAt), [[], ...series.map(() => [])], element);
    const sizer = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    sizer.observe(element);
    plot.current = chart;
    return () => {
      sizer.disconnect();
      chart.destroy();
    };
  }, []);
  useEffect(() => {
    // Beside the first, a line that never leaves zero would only hide the others.
    plot.current?.setData([
      intervals.map(({ timeMs }) => timeMs / 1000),
      ...series.map(({ read }, index) => intervals.map(index === 0 || intervals.some(read) ? read : () => null)),
    ]);
  }, [intervals]);
  const shown = intervals.at(pointedAt ?? -1);
  return (
    <figure class="card">
      <figcaption>
        <h2>{title}</h2>
        {series.map(({ label, colour, read }) => {
          const value = shown === undefined ? null : read(shown);
          return (
            <span key={label} class="key" style={{ '--key': `var(--${colour})` }}>
              {label} <b>{value === null ? '–' : format(value)}</b>
            </span>
          );
        })}
      </figcaption>
      <div ref={holder} class="plot" />
    </figure>
  );
}

function optionsFor(
  series: readonly Series[],
  format: Props['format'],
  onPoint: (index: number | undefined) => void,
): Plot.Options {
  const colour = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);
  const axis = { stroke: colour('quiet'), font: '11px system-ui', ticks: { show: false } };
  return {
    width: 0,
    height: HEIGHT,
    padding: [10, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
    scales: {
      x: {
        range: (_, first, last) => [
          Math.max(last - SECONDS_SHOWN.most, Math.min(first, last - SECONDS_SHOWN.least)),
          last,
        ],
      },
      y: { range: (_, __, most) => [0, 1.1 * (most || 1)] },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 90,
        grid: { show: false },
        values: (_, times) => times.map((time) => clock(time * 1000)),
      },
      { ...axis, size: 62, grid: { stroke: colour('line'), width: 1 }, values: (_, values) => values.map(format) },
    ],
    series: [
      {},
      ...series.map((each) => ({
        stroke: colour(each.colour),
        fill: `${colour(each.colour)}14`,
        width: 2,
        points: { size: 4 },
      })),
    ],
  };
}
