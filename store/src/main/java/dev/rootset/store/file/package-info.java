/**
 * Checksummed files. Each is a {@link dev.rootset.store.file.FileHeader} followed by records, and each record is a run
 * of frames, so that no record has to fit in memory. docs/durability.md gives the bytes.
 */
package dev.rootset.store.file;
