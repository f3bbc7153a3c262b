import org.jspecify.annotations.NullMarked;

/** A garbage-collected heap outside the Java heap. */
@NullMarked
module dev.rootset.gc {
    requires static transitive org.jspecify;

    exports dev.rootset.gc;
}
