/**
 * Binds an application's classes through Jackson, and adds what Jackson lacks: identity without annotations, and any
 * depth. {@link dev.rootset.client.bind.Capture} goes from instances to nodes, and {@link dev.rootset.client.bind.Binding}
 * from the maps and lists that were read to instances.
 */
package dev.rootset.client.bind;
