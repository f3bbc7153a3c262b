/**
 * The graph format. An answer is read into maps and lists, which an {@link dev.rootset.client.graph.ObjectTable} knows by
 * their ids. A request is written from {@link dev.rootset.client.graph.Node}s, which are the state of an application's
 * objects at one moment. Nothing here recurses to the depth of the data.
 */
package dev.rootset.client.graph;
