/** Start at {@link dev.rootset.embedded.EmbeddedRootset}. */
package dev.rootset.embedded;
