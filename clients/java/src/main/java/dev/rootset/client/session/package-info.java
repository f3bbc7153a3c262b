/** The client's API on a {@link dev.rootset.client.backend.Backend}, which is all that tells a server from an embedded store. */
package dev.rootset.client.session;
