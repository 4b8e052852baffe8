// As much of DER (ITU-T X.690) as writing a certificate takes.

const CONSTRUCTED_CONTEXT = 0xa0;
const PRIMITIVE_CONTEXT = 0x80;

function element(tag: number, content: Buffer): Buffer {
  return Buffer.concat([Buffer.of(tag, ...encodeLength(content.length)), content]);
}

// X.690 §8.1.3
function encodeLength(length: number): number[] {
  if (length < 0x80) return [length];
  const bytes = digits(length, 256);
  return [0x80 | bytes.length, ...bytes];
}

function digits(value: number, base: number): number[] {
  return value < base ? [value] : [...digits(Math.floor(value / base), base), value % base];
}

export const TRUE: Buffer = element(0x01, Buffer.of(0xff));

/** From its shortest two's-complement form, most significant byte first. */
export function integer(bytes: Buffer): Buffer {
  return element(0x02, bytes);
}

export function bitString(bytes: Buffer, unusedBits = 0): Buffer {
  return element(0x03, Buffer.concat([Buffer.of(unusedBits), bytes]));
}

export function octetString(bytes: Buffer): Buffer {
  return element(0x04, bytes);
}

// X.690 §8.19
export function objectId(dotted: string): Buffer {
  const [first, second, ...rest] = dotted.split('.').map(Number);
  const bytes = [first * 40 + second, ...rest].flatMap((arc) =>
    digits(arc, 128).map((digit, index, all) => (index < all.length - 1 ? 0x80 | digit : digit)),
  );
  return element(0x06, Buffer.from(bytes));
}

export function utf8String(text: string): Buffer {
  return element(0x0c, Buffer.from(text));
}

/** RFC 5280 §4.1.2.5: UTCTime for the years that it can name, and GeneralizedTime for the others. */
export function time(date: Date): Buffer {
  const text = date.toISOString().replace(/[-:T]|\.\d+/g, '');
  const year = date.getUTCFullYear();
  return year >= 1950 && year < 2050 ? element(0x17, Buffer.from(text.slice(2))) : element(0x18, Buffer.from(text));
}

export function sequence(...members: Buffer[]): Buffer {
  return element(0x30, Buffer.concat(members));
}

export function setOfOne(member: Buffer): Buffer {
  return element(0x31, member);
}

/** `[number] EXPLICIT`, around a whole element. */
export function explicit(number: number, inner: Buffer): Buffer {
  return element(CONSTRUCTED_CONTEXT | number, inner);
}

/** `[number] IMPLICIT`, in place of a primitive element's own tag. */
export function implicit(number: number, content: Buffer): Buffer {
  return element(PRIMITIVE_CONTEXT | number, content);
}
