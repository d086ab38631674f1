// Numbers as people write them. A spelling counts as a number only if no digit would be lost.

export type DecimalMark = '.' | ',';

const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const INTEGER = /^-?\d+$/;
/** Any decimal of this many digits survives as a float64. */
const SAFE_DIGITS = 15;
/** The most that C's `%.20g` and its like print. */
const MAX_DIGITS = 21;
const SPACES = " \u00a0\u202f\u2009'\u2019";

const SPELLINGS: Record<DecimalMark, RegExp> = {
  '.': spelling('\\.', `,${SPACES}`, '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}'),
  ',': spelling(',', `.${SPACES}`, ''),
};

function spelling(decimal: string, groupMarks: string, lakhs: string): RegExp {
  const whole = `0|[1-9]\\d*|[1-9]\\d{0,2}([${groupMarks}])\\d{3}(?:\\3\\d{3})*${lakhs}`;
  return new RegExp(`^([-+\u2212]?)(${whole})?(?:${decimal}(\\d+))?([eE][-+]?\\d+)?$`);
}

/** The number as JavaScript spells it, if `text` is one under this decimal mark. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  if (mark === '.' && PLAIN.test(text)) return text;
  const match = SPELLINGS[mark].exec(text);
  if (!match) return undefined;
  const [, sign, whole, , fraction, exponent] = match;
  if (whole === undefined && fraction === undefined) return undefined;
  const digits = `${whole?.replace(/\D/g, '') ?? '0'}${fraction === undefined ? '' : `.${fraction}`}`;
  return `${sign === '' || sign === '+' ? '' : '-'}${digits}${exponent ?? ''}`;
}

/** The bits that a plain number needs as an integer: 53 if a JavaScript number holds it, 64, or Infinity if it is none or is too great. */
export function integerBits(plain: string): number {
  if (!INTEGER.test(plain) || plain === '-0' || plain.length > 20) return Number.POSITIVE_INFINITY;
  if (plain.length <= SAFE_DIGITS || Number.isSafeInteger(Number(plain))) return 53;
  return BigInt.asIntN(64, BigInt(plain)) === BigInt(plain) ? 64 : Number.POSITIVE_INFINITY;
}

function significantDigits(plain: string): string {
  const digits = plain.replace(/[eE].*|\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}

/** Whether a float64 gives back every digit. An integer beyond 2^53 never counts: its neighbours would not. */
export function isExactReal(plain: string): boolean {
  if (plain.length <= SAFE_DIGITS && !/e/i.test(plain)) return true;
  const value = Number(plain);
  if (INTEGER.test(plain)) return Number.isSafeInteger(value);
  const digits = significantDigits(plain);
  if (digits === '') return true;
  if (!Number.isFinite(value) || digits.length > MAX_DIGITS) return false;
  return digits === significantDigits(String(value)) || digits === significantDigits(value.toPrecision(digits.length));
}

/** What the values of one column need, if they are read with one decimal mark. */
export class NumberReading {
  count = 0;
  bits = 53;
  /** A value that a float64 would round. */
  inexact: string | undefined;
  hasFraction = false;
  hasMinus = false;

  add(plain: string): void {
    this.count++;
    if (this.bits !== Number.POSITIVE_INFINITY) this.bits = Math.max(this.bits, integerBits(plain));
    if (this.inexact === undefined && !isExactReal(plain)) this.inexact = plain;
    this.hasFraction ||= /\.|e[-+]/i.test(plain);
    this.hasMinus ||= plain[0] === '-';
  }
}
