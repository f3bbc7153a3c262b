const JSON_NUMBER = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?$/;

/** A stored number: a `number` where that loses nothing, else a `bigint` for an integer, else a `Decimal`. */
export type ExactNumber = number | bigint | Decimal;

/** A decimal number that a `number` cannot hold. It has no arithmetic: pass `String(decimal)` to a library that has. */
export class Decimal {
  /** The number as it is written in JSON. */
  readonly text: string;

  constructor(text: string) {
    if (typeof text !== 'string' || !JSON_NUMBER.test(text)) {
      throw new TypeError(`A Decimal takes a JSON number in a string, such as '0.1', not ${text}`);
    }
    this.text = text;
  }

  /** Compares by value, so 1.10 equals 11e-1. */
  equals(other: ExactNumber): boolean {
    return canonical(this.text) === canonical(String(other));
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export function parseNumber(text: string): ExactNumber {
  const nearest = Number(text);
  if (!/[.eE]/.test(text)) return Number.isSafeInteger(nearest) ? nearest : BigInt(text);
  const shortest = String(nearest);
  return shortest === text || canonical(shortest) === canonical(text) ? nearest : new Decimal(text);
}

export function formatNumber(number: number): string {
  // Digits alone would be read back as a bigint, and would claim a precision that the number does not have.
  return Number.isInteger(number) && !Number.isSafeInteger(number) ? number.toExponential() : String(number);
}

/** Gives the one spelling that all texts of a value share, or undefined for a text such as `Infinity`. */
function canonical(text: string): string | undefined {
  const match = JSON_NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  if (end === 0) return '0';
  return `${sign}${digits.slice(0, end)}e${BigInt(exponent) + BigInt(digits.length - end - fraction.length)}`;
}
