/** The client's API. Start at {@link dev.rootset.client.Rootset}. No other package is for use by applications. */
package dev.rootset.client;
