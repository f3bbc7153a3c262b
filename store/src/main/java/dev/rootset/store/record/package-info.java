/**
 * The bytes of journal records and checkpoints, as docs/records.md gives them. They are logical, with ids and values and
 * no address, so that any collector can load them. Both directions stream. Readers trust nothing about their input.
 */
package dev.rootset.store.record;
