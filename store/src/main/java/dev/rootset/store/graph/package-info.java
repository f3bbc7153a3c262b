/**
 * The interfaces for serializing and deserializing graphs: a request body comes in as tokens, and an answer goes out as
 * calls to a sink, whatever the encoding. JSON is one encoding, and a transport may bring its own.
 */
package dev.rootset.store.graph;
