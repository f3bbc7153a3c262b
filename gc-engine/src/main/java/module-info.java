import org.jspecify.annotations.NullMarked;

/** A garbage-collected heap outside the Java heap. */
@NullMarked
@SuppressWarnings("module") // The store is compiled after this module.
module dev.rootset.gc {
    requires static org.jspecify;
    requires static jdk.jfr;

    exports dev.rootset.gc;
    exports dev.rootset.gc.toolbox;
    exports dev.rootset.gc.managed to
            dev.rootset.store;
}
