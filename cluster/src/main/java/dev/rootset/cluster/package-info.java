/**
 * A store whose heaps are replicated and spread over nodes. Each heap is one Raft group, and one more group orders the
 * changes to the catalog. This package only connects the others, each of which uses none but those after it: {@code
 * control}, {@code routing}, {@code catalog}, {@code wire} and {@code raft}.
 */
@NullMarked
package dev.rootset.cluster;

import org.jspecify.annotations.NullMarked;
