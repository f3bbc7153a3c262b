// Figures and stored text, as people read them.

const DIGITS = new Intl.NumberFormat('en', {
  maximumSignificantDigits: 3,
  roundingPriority: 'lessPrecision',
  maximumFractionDigits: 2,
});
const WHOLE = new Intl.NumberFormat('en');
const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

/** @param {number} value */
export const count = (value) => WHOLE.format(value);

/**
 * @param {number} value
 * @param {string} one
 */
export const counted = (value, one, many = `${one}s`) => `${count(value)} ${value === 1 ? one : many}`;

/** @param {number} value */
export function bytes(value) {
  let unit = 0;
  for (; value >= 1000 && unit < BYTE_UNITS.length - 1; unit++) value /= 1024;
  return `${DIGITS.format(value)} ${BYTE_UNITS[unit]}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds >= 0.9995) return `${DIGITS.format(seconds)} s`;
  return seconds >= 0.0009995 ? `${DIGITS.format(seconds * 1e3)} ms` : `${Math.round(seconds * 1e6)} µs`;
}

/**
 * Spells out the characters that would be unseen, or would reorder their neighbours, as JSON escapes them.
 * @param {string} text
 */
export const visible = (text) =>
  text.replace(
    /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufeff]/gu,
    (unseen) => `\\u${unseen.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
