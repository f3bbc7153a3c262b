import exec from 'k6/execution';

const ROOTS_PER_USER = 16;

/** What the names of the users' roots start with. */
export const OWN_ROOTS = 'user-';

/**
 * A root that no other virtual user writes, so a read must show this user's last write. Users come back to their
 * roots, which turns the earlier document into garbage and bounds the live data.
 */
export function ownRoot() {
  return `${OWN_ROOTS}${exec.vu.idInTest}-${exec.vu.iterationInInstance % ROOTS_PER_USER}`;
}

/** An order of about 1 KB and 22 objects that differs from every other, so a stale read cannot pass for it. */
export function order() {
  const number = `${exec.vu.idInTest}/${exec.vu.iterationInInstance}/${Math.random()}`;
  return {
    number,
    status: 'open',
    lines: Array.from({ length: 10 }, (_, line) => ({
      item: `item ${line} of order ${number}`,
      quantity: line + 1,
      tags: ['größe', '倉庫'],
    })),
  };
}
