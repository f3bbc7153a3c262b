/**
 * JSON text in and out: encodings, tokens with their places, and escapes.
 */
package dev.rootset.store.json;
