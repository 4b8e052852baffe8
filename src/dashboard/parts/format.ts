/** Shows the characters that would hide, or reorder the text around them. */
export function visible(text: string): string {
  return text.replace(
    /(?![\t\n]|\r\n)[\p{Cc}\p{Bidi_Control}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** For a narrow place: a gRPC method without the package and service, which would be all that fits. */
export function brief(name: string): string {
  return visible(name.replace(/^\/?(?:\w+\.)+[A-Z]\w*\/(?=\w+(?: |$))/, ''));
}

export function count(value: number): string {
  return Math.round(value).toLocaleString('en');
}

export function duration(ms: number): string {
  const figures = (value: number): number => Number(value.toFixed(value < 1 ? 2 : value < 10 ? 1 : 0));
  return ms < 1000 ? `${figures(ms)} ms` : `${figures(ms / 1000)} s`;
}

export function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.abs(bytes) || 1) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

/** In the reader's time zone. */
export function clock(time: string | number): string {
  return new Date(time).toTimeString().slice(0, 8);
}
