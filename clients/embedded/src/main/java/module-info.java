import org.jspecify.annotations.NullMarked;

/** The Java client on a store in the same process. */
@NullMarked
module dev.rootset.embedded {
    requires transitive dev.rootset.client;
    requires transitive dev.rootset.store;

    exports dev.rootset.embedded;
}
