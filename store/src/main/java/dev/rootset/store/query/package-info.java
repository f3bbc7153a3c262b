/**
 * JSONPath (RFC 9535), evaluated on the heap through a transaction.
 *
 * <p>{@code QueryParser} turns the text into a tree that needs no heap. {@code Walker} applies its segments depth first,
 * so that matches stream, and {@code Filters} evaluates its expressions. Both recurse over the query, which the parser
 * bounds, and never over the data. The RFC's <em>Nothing</em> is {@link dev.rootset.store.value.Word#NONE}.
 */
package dev.rootset.store.query;
