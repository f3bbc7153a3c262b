// JSON pointers (RFC 6901).

/** @param {string} key */
export const stepTo = (key) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;

/** @param {string} pointer */
export const keysOf = (pointer) =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
