/** JSON as an encoding of graphs: character sets, tokens with their places, and escapes. Jackson does the parsing. */
package dev.rootset.store.json;
