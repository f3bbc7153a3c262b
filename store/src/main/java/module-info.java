import org.jspecify.annotations.NullMarked;

/** Object graphs with ids, roots and leases, in garbage-collected heaps. */
@NullMarked
@SuppressWarnings("module") // The cluster and the embedded client are compiled after this module.
module dev.rootset.store {
    requires transitive dev.rootset.gc;
    requires static transitive org.jspecify;
    requires HdrHistogram;
    requires com.dynatrace.hash4j;
    requires org.slf4j;
    requires re2j;
    requires tools.jackson.core;

    exports dev.rootset.store;
    exports dev.rootset.store.local;
    exports dev.rootset.store.budget to
            dev.rootset.cluster;
    exports dev.rootset.store.commit to
            dev.rootset.cluster;
    exports dev.rootset.store.file to
            dev.rootset.cluster;
    exports dev.rootset.store.graph to
            dev.rootset.cluster,
            dev.rootset.embedded;
    exports dev.rootset.store.heap to
            dev.rootset.cluster,
            dev.rootset.embedded;
    exports dev.rootset.store.journal to
            dev.rootset.cluster;
    exports dev.rootset.store.json to
            dev.rootset.cluster,
            dev.rootset.embedded;
    exports dev.rootset.store.request to
            dev.rootset.cluster,
            dev.rootset.embedded;
    exports dev.rootset.store.scratch to
            dev.rootset.cluster;
    exports dev.rootset.store.settings to
            dev.rootset.cluster;
    exports dev.rootset.store.value to
            dev.rootset.cluster;
}
