// Numbers for people to read.

const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

/** With thousands separators. `toLocaleString` would load ICU's data for this alone. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatRate(perSecond: number): string {
  return `${perSecond < 100 ? Number(perSecond.toFixed(2)) : formatCount(perSecond)} req/s`;
}

export function formatMs(ms: number): string {
  if (ms < 0.9995) return `${Math.round(ms * 1000)} µs`;
  return ms < 999.5 ? `${threeDigits(ms)} ms` : `${threeDigits(ms / 1000)} s`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(1, bytes)) / 10), BYTE_UNITS.length - 1);
  return `${power === 0 ? Math.round(bytes) : threeDigits(bytes / 1024 ** power)} ${BYTE_UNITS[power]}`;
}

export function formatPercent(fraction: number): string {
  return `${Number((fraction * 100).toPrecision(3))}%`;
}

function threeDigits(value: number): string {
  return value < 99.95 ? value.toPrecision(3) : value.toFixed(0);
}
