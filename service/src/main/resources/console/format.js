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

/**
 * The time until a lease ends, by this computer's clock.
 * @param {string} expiresAt in RFC 3339
 */
export function timeLeft(expiresAt) {
  const seconds = Math.ceil((Date.parse(expiresAt) - Date.now()) / 1000);
  const [minutes, hours, days] = [Math.floor(seconds / 60), Math.floor(seconds / 3600), Math.floor(seconds / 86_400)];
  if (days > 0) return `${days} d ${hours % 24} h left`;
  if (hours > 0) return `${hours} h ${minutes % 60} min left`;
  if (minutes > 0) return `${minutes} min ${seconds % 60} s left`;
  return seconds > 0 ? `${seconds} s left` : 'ending';
}
