/** Gives 128 random bits in hex. `crypto.randomUUID` is not used, because pages served over plain HTTP lack it. */
export function randomHex(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(16).padStart(8, '0')).join('');
}
