import org.jspecify.annotations.NullMarked;

/**
 * Heaps replicated and spread over nodes. Ratis's jars share packages and so cannot be modules: this one is compiled
 * with {@code --add-reads dev.rootset.cluster=ALL-UNNAMED}, and reads them from the class path.
 */
@NullMarked
module dev.rootset.cluster {
    requires transitive dev.rootset.store;
    requires org.slf4j;

    exports dev.rootset.cluster;

    uses dev.rootset.store.graph.GraphEncoding;
}
