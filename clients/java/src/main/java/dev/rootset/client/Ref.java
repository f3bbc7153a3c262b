package dev.rootset.client;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.backend.Names;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Names what is stored: an object by its id, or a root, or what a JSON pointer leads to in a root. Within a value it stands
 * for that very object, which is then shared. A field of this type takes any stored object.
 */
public final class Ref {
    private final @Nullable String root;
    private final String idOrPointer;

    private Ref(@Nullable String root, String idOrPointer) {
        this.root = root;
        this.idOrPointer = requireNonNull(idOrPointer);
    }

    /** The object of that id, which starts with {@code o_}. */
    public static Ref id(String id) {
        if (!id.startsWith("o_")) {
            throw new RootsetException(ErrorCode.BAD_NAME, "an object's id starts with o_, and '" + id + "' does not");
        }
        return new Ref(null, id);
    }

    /** What the root holds. */
    public static Ref root(String name) {
        return root(name, "");
    }

    /** What a JSON pointer, such as {@code /members/0}, leads to in the root. */
    public static Ref root(String name, String pointer) {
        return new Ref(Names.checked(name), pointer);
    }

    /** The object's id, if that is how it is named. */
    public Optional<String> id() {
        return root == null ? Optional.of(idOrPointer) : Optional.empty();
    }

    /** The root's name, if that is how it is named. */
    public Optional<String> root() {
        return Optional.ofNullable(root);
    }

    /** The pointer into the root, or empty. */
    public String pointer() {
        return root == null ? "" : idOrPointer;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Ref ref && Objects.equals(root, ref.root) && idOrPointer.equals(ref.idOrPointer);
    }

    @Override
    public int hashCode() {
        return Objects.hash(root, idOrPointer);
    }

    /** The reference as the graph format writes it. */
    @Override
    public String toString() {
        if (root == null) {
            return idOrPointer;
        }
        return "root:" + Names.encoded(root) + (idOrPointer.isEmpty() ? "" : "#" + idOrPointer);
    }
}
