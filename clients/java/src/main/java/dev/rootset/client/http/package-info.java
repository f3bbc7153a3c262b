/** The HTTP API on {@code java.net.http}. The {@code rootset} command uses the transport too, for JSON as it is. */
package dev.rootset.client.http;
