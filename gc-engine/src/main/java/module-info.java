import org.jspecify.annotations.NullMarked;

/** A garbage-collected heap outside the Java heap. */
@NullMarked
module dev.rootset.gc {
    requires static org.jspecify;

    exports dev.rootset.gc;
    exports dev.rootset.gc.toolbox;
}
