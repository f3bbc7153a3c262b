package dev.rootset.client.graph;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A map, a list or a blob as it is to be written. Its values are null, strings, booleans, finite numbers, {@link Ref}s,
 * nodes, and {@link Weak}s whose targets are nodes. Nodes are equal only to themselves.
 */
public final class Node {
    private @Nullable Object contents;
    private @Nullable String id;

    /** A node that is to be {@linkplain #fill filled}. */
    public Node() {}

    public static Node of(Object contents) {
        Node node = new Node();
        node.fill(contents);
        return node;
    }

    /** Gives the node its map, list or bytes. */
    public void fill(Object contents) {
        this.contents = contents;
    }

    /** Gives the node what another holds. */
    public void fillFrom(Node other) {
        contents = other.contents;
    }

    /** The id of the stored object that this is, or null for a new one. A write refers to a stored one. */
    public @Nullable String id() {
        return id;
    }

    public void identify(String id) {
        this.id = id;
    }

    @SuppressWarnings("unchecked")
    public @Nullable Map<String, @Nullable Object> map() {
        return contents instanceof Map ? (Map<String, @Nullable Object>) contents : null;
    }

    @SuppressWarnings("unchecked")
    public @Nullable List<@Nullable Object> list() {
        return contents instanceof List ? (List<@Nullable Object>) contents : null;
    }

    public byte @Nullable [] bytes() {
        return contents instanceof byte[] bytes ? bytes : null;
    }

    /** Whether one could take the other's identity: a map for a map, a list for a list, or the same bytes. */
    public boolean isLike(Node other) {
        return (map() == null) == (other.map() == null)
                && (list() == null) == (other.list() == null)
                && Arrays.equals(bytes(), other.bytes());
    }

    Collection<@Nullable Object> values() {
        Map<String, @Nullable Object> map = map();
        List<@Nullable Object> list = list();
        return map != null ? map.values() : list != null ? list : List.of();
    }
}
