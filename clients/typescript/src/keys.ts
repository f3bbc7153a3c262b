// The graph format reserves a few keys, and a user's key that looks like one of them gains a `$`.
const RESERVED = /^\$+(?:id|ref|values|weak|blob)$/;

export function escapeKey(key: string): string {
  return key[0] === '$' && RESERVED.test(key) ? `$${key}` : key;
}

export function unescapeKey(key: string): string {
  return key[0] === '$' && RESERVED.test(key) ? key.slice(1) : key;
}
