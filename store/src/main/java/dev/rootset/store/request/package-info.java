/**
 * Requests and answers that a server takes and gives beyond the exported API, whose records cannot gain components.
 * They are plain values, shared by the transports, the cluster and the store.
 */
package dev.rootset.store.request;
