package dev.rootset.client;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * A root, an object or a part of a root, seen as a type. It holds no data.
 *
 * @param <T> a class of yours, a collection of them, or {@code Object}, {@code Map} or {@code List} for the data as it is
 */
public interface Stored<T> {
    /** The whole graph at one revision. It throws if there is none, or if the value is null. */
    T get();

    /** Like {@link #get}, but empty if the root or the path is missing, or the value is null. */
    Optional<T> find();

    /** Like {@link #get}, with the ETag and the references of the objects. */
    Snapshot<T> read();

    /**
     * Reads the graph, lets {@code edit} change it in place, and writes what changed if nobody else has written to it
     * meanwhile. Otherwise it starts again, until the client's timeout, so {@code edit} may run several times. Objects
     * keep their identity, and the keys that {@code T} does not know.
     */
    void update(Consumer<? super T> edit);

    /** Like {@link #update(Consumer)}, but a root that is missing starts as {@code initial}. */
    void update(Supplier<? extends T> initial, Consumer<? super T> edit);

    /**
     * Like {@link #update(Consumer)} for immutable types such as records. The top object keeps its identity, and so does
     * each object that {@code change} hands on as it is.
     */
    void replace(UnaryOperator<T> change);

    /** All matches of a JSONPath query, at one revision. */
    <M> List<Match<M>> query(String jsonPath, Class<M> type);

    /** The first matches of a JSONPath query. */
    <M> List<Match<M>> query(String jsonPath, Class<M> type, int limit);

    /**
     * The value now and after each change, empty while the root is missing or null. Maps and lists are one graph that
     * is edited in place; instances of your classes are made anew each time.
     */
    Watch<Optional<T>> watch();

    /** The matches of a query, now and whenever they differ. */
    <M> Watch<List<Match<M>>> watchQuery(String jsonPath, Class<M> type);
}
