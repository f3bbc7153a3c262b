/** What the store needs of a heap beyond the exported API. It is exported to the store alone, and may change. */
package dev.rootset.gc.managed;
