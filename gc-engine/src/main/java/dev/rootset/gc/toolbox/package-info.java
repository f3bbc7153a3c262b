/**
 * Explicit freeing, finalizers, disappearing links and heap debugging, for the collectors that never move an object.
 * After Boehm, "The Boehm-Demers-Weiser Conservative Garbage Collector". Start at {@link
 * dev.rootset.gc.toolbox.Toolbox}.
 */
package dev.rootset.gc.toolbox;
