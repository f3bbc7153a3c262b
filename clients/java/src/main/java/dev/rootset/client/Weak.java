package dev.rootset.client;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A reference that does not keep its target alive. It is read with its {@link #target} if that is in the same graph,
 * with a {@link #ref} if it is elsewhere, and with neither once the target is collected.
 *
 * @param <T> the type of the target
 */
public final class Weak<T> {
    private final @Nullable T target;
    private final @Nullable Ref ref;

    private Weak(@Nullable T target, @Nullable Ref ref) {
        this.target = target;
        this.ref = ref;
    }

    /** A weak reference to an object that the same write holds strongly, or that the same update has read. */
    public static <T> Weak<T> of(T target) {
        return target instanceof Ref ref ? to(ref) : new Weak<>(requireNonNull(target), null);
    }

    /** A weak reference to a stored object. */
    public static <T> Weak<T> to(Ref ref) {
        return new Weak<>(null, requireNonNull(ref));
    }

    /** A weak reference whose target is gone. */
    public static <T> Weak<T> cleared() {
        return new Weak<>(null, null);
    }

    /** The target, if it is in the same graph. */
    public Optional<T> target() {
        return Optional.ofNullable(target);
    }

    /** The target, if it is stored elsewhere. */
    public Optional<Ref> ref() {
        return Optional.ofNullable(ref);
    }

    /** Whether the target is gone. */
    public boolean isCleared() {
        return target == null && ref == null;
    }

    /** Targets are compared by identity, since a weak reference often closes a cycle. */
    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean equals(@Nullable Object other) {
        return other instanceof Weak<?> weak && target == weak.target && Objects.equals(ref, weak.ref);
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(target) ^ Objects.hashCode(ref);
    }

    @Override
    public String toString() {
        return "Weak[" + (target != null ? target.getClass().getSimpleName() : ref != null ? ref : "cleared") + "]";
    }
}
