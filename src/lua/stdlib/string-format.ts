// `string.format`: C's conversions on 64-bit integers and doubles, with `%q`, and `%s` of any value.
import type { Octets } from '../../text/octets.js';
import { type Arguments, addressOf } from '../vm/arguments.js';
import { cached } from '../vm/cache.js';
import { formatExponential, formatFixed, formatGeneral } from '../vm/numbers.js';

interface Directive {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly conversion: string;
  readonly source: Octets;
}

const DIRECTIVE = /^%([-+ #0]*)(\d{0,2})(?:\.(\d{0,2}))?([\s\S]?)$/;
const INT64_LIMIT = 2 ** 63;
const FRACTION_DIGITS = 13;

function parseDirective(source: Octets): Directive | Octets {
  if (source === '%%') return '%';
  const [, flags, width, precision, conversion] = DIRECTIVE.exec(source) as RegExpExecArray;
  return {
    flags,
    width: Number(width),
    precision: precision === undefined ? undefined : Number(precision),
    conversion,
    source,
  };
}

const piecesOf = cached((source) =>
  source
    .split(/(%[-+ #0]*\d{0,2}(?:\.\d{0,2})?[\s\S]?)/)
    .map((piece, index) => (index % 2 === 0 ? piece : parseDirective(piece)))
    .filter((piece) => piece !== ''),
);

function pad(text: Octets, { flags, width }: Directive): Octets {
  if (text.length >= width) return text;
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}

/** Zeros go between the sign or radix mark and the digits. */
function padNumber(prefix: string, digits: string, directive: Directive, zerosAllowed: boolean): Octets {
  const { flags, width } = directive;
  const zeros = width > 0 && zerosAllowed && flags.includes('0') && !flags.includes('-');
  return zeros ? prefix + digits.padStart(width - prefix.length, '0') : pad(prefix + digits, directive);
}

function sign(negative: boolean, { flags }: Directive): string {
  if (negative) return '-';
  if (flags === '') return '';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

function padInteger(prefix: string, digits: string, directive: Directive): Octets {
  const { precision } = directive;
  if (precision === undefined) return padNumber(prefix, digits, directive, true);
  return padNumber(prefix, digits.replace(/^0$/, '').padStart(precision, '0'), directive, false);
}

/** What does not fit in 64 bits becomes the least integer, as on x86. */
function formatSigned(value: number, directive: Directive): Octets {
  const whole = Math.abs(value) < INT64_LIMIT ? Math.trunc(value) : -INT64_LIMIT;
  const magnitude = Math.abs(whole);
  const digits = magnitude <= Number.MAX_SAFE_INTEGER ? `${magnitude}` : `${BigInt(magnitude)}`;
  return padInteger(sign(whole < 0, directive), digits, directive);
}

function formatUnsigned(value: number, radix: number, mark: string, directive: Directive): Octets {
  const whole = value > -INT64_LIMIT && value < 2 * INT64_LIMIT ? Math.trunc(value) : INT64_LIMIT;
  const digits = (whole >= 0 && Number.isSafeInteger(whole) ? whole : BigInt.asUintN(64, BigInt(whole))).toString(
    radix,
  );
  return padInteger(whole !== 0 && directive.flags.includes('#') ? mark : '', digits, directive);
}

/** C's `%a`, without its `0x`. */
function formatHexadecimal(magnitude: number, precision: number | undefined): string {
  let exponent = magnitude === 0 ? 0 : Math.min(Math.floor(Math.log2(magnitude)), 1023);
  if (magnitude > 0 && magnitude < 2 ** exponent) exponent--;
  const places = Math.min(precision ?? FRACTION_DIGITS, FRACTION_DIGITS);
  const digits = Math.round((magnitude / 2 ** exponent) * 16 ** places).toString(16);
  const fraction =
    precision === undefined ? digits.slice(1).replace(/0+$/, '') : digits.slice(1).padEnd(precision, '0');
  return `${digits[0]}${fraction && '.'}${fraction}p${exponent < 0 ? '' : '+'}${exponent}`;
}

function formatMagnitude(magnitude: number, kind: string, { precision, flags }: Directive): string {
  if (kind === 'a') return formatHexadecimal(magnitude, precision);
  if (kind === 'e') return formatExponential(magnitude, precision ?? 6);
  if (kind === 'f') return formatFixed(magnitude, precision ?? 6);
  return formatGeneral(magnitude, Math.max(precision ?? 6, 1), flags.includes('#'));
}

function formatFloat(value: number, directive: Directive): Octets {
  const prefix = sign(value < 0 || Object.is(value, -0), directive);
  if (!Number.isFinite(value)) return pad(Number.isNaN(value) ? 'nan' : `${prefix}inf`, directive);
  const kind = directive.conversion.toLowerCase();
  let digits = formatMagnitude(Math.abs(value), kind, directive);
  if (directive.flags.includes('#') && !digits.includes('.')) digits = digits.replace(/(?=[ep]|$)/, '.');
  return padNumber(kind === 'a' ? `${prefix}0x` : prefix, digits, directive, true);
}

function quote(text: Octets): Octets {
  const escaped = text.replace(/["\\\0-\x1f\x7f]/g, (char, at: number) => {
    if (char === '"' || char === '\\' || char === '\n') return `\\${char}`;
    const code = `${char.charCodeAt(0)}`;
    return `\\${/\d/.test(text.charAt(at + 1)) ? code.padStart(3, '0') : code}`;
  });
  return `"${escaped}"`;
}

function convert(args: Arguments, position: number, directive: Directive): Octets {
  switch (directive.conversion) {
    case 's':
      return pad(args.tostring(args.any(position)).slice(0, directive.precision), directive);
    case 'd':
    case 'i':
      return formatSigned(args.number(position), directive);
    case 'u':
      return formatUnsigned(args.number(position), 10, '', directive);
    case 'o':
      return formatUnsigned(args.number(position), 8, '0', directive);
    case 'x':
      return formatUnsigned(args.number(position), 16, '0x', directive);
    case 'X':
      return formatUnsigned(args.number(position), 16, '0x', directive).toUpperCase();
    case 'a':
    case 'e':
    case 'f':
    case 'g':
      return formatFloat(args.number(position), directive);
    case 'A':
    case 'E':
    case 'F':
    case 'G':
      return formatFloat(args.number(position), directive).toUpperCase();
    case 'c':
      return pad(String.fromCharCode(args.integer(position) & 0xff), directive);
    case 'q':
      return quote(args.tostring(args.any(position)));
    case 'p': {
      const value = args.any(position);
      return pad(typeof value === 'object' || typeof value === 'function' ? addressOf(value) : 'NULL', directive);
    }
    default:
      throw args.error(`invalid option '${directive.source}' to 'format'`);
  }
}

export function format(args: Arguments): Octets {
  let result = '';
  let position = 1;
  for (const piece of piecesOf(args.string(1))) {
    result += typeof piece === 'string' ? piece : convert(args, ++position, piece);
  }
  return result;
}
