/**
 * The parts that moving collectors share: bump allocation in chunks of pages, a header word on each object, copying,
 * marking, remembered sets, a log of writes and a verifier.
 *
 * <p>No address range is a space for good. Each page carries a <em>stamp</em>, stamps only rise, and a space is a range
 * of stamps. So a flip changes two numbers, and to-space never runs out: it takes pages as it needs them.
 */
package dev.rootset.gc.moving;
