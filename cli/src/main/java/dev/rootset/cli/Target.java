package dev.rootset.cli;

import dev.rootset.client.http.Request;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The root or the object that a command names. */
final class Target {
    @Parameters(index = "0", paramLabel = "ROOT", description = "The root's name.")
    String name = "";

    @Option(names = "--id", description = "ROOT is an object's id.")
    boolean isId;

    Request request(String method, Context context) {
        return context.inHeap(method, isId ? "objects" : "roots", name);
    }
}
