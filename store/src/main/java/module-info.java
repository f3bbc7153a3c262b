import org.jspecify.annotations.NullMarked;

/** Object graphs with ids, roots and leases, in garbage-collected heaps. */
@NullMarked
module dev.rootset.store {
    requires transitive dev.rootset.gc;
    requires static transitive org.jspecify;
    requires HdrHistogram;
    requires com.dynatrace.hash4j;
    requires org.slf4j;
    requires tools.jackson.core;

    exports dev.rootset.store;
    exports dev.rootset.store.local;
}
