package dev.rootset.store.request;

import dev.rootset.store.Format;
import dev.rootset.store.graph.GraphEncoding;

/**
 * What to watch. Watchers with equal ones share the work.
 *
 * @param tableEncoding how to write {@link Format#TABLE}
 * @param changes whether {@link WatchEvent.Changes} follow the first value. Only a {@link Selection.Graph} has them,
 *     and they turn {@link Format#PLAIN} into {@link Format#GRAPH}
 */
public record Watch(Selection selection, GraphEncoding tableEncoding, boolean changes) {}
