/** What a session needs of a heap, which HTTP and the embedded store each provide. Graphs cross it as JSON. */
package dev.rootset.client.backend;
