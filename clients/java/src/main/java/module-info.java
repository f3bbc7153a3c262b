import org.jspecify.annotations.NullMarked;

/** A client of Rootset that speaks in objects. */
@NullMarked
@SuppressWarnings("module") // The embedded store is compiled after this module.
module dev.rootset.client {
    requires transitive tools.jackson.databind;
    requires static transitive org.jspecify;
    requires java.net.http;

    exports dev.rootset.client;
    exports dev.rootset.client.backend to
            dev.rootset.embedded;
    exports dev.rootset.client.session to
            dev.rootset.embedded;
}
