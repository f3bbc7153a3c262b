/**
 * The store's edge: how graphs come in as tokens and go out as calls, whatever their encoding. JSON is one encoding,
 * and a transport may bring its own.
 */
package dev.rootset.store.graph;
