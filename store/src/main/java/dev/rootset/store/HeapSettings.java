package dev.rootset.store;

/** A heap's name, collector and limit. */
public record HeapSettings(String name, String collector, long maxBytes) {}
