package dev.rootset.cli;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.http.Request;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that shape what a read shows. */
final class View {
    @Option(
            names = {"-p", "--path"},
            paramLabel = "POINTER",
            description = "Only that part, such as /members/0.")
    @Nullable
    String path;

    @Option(
            names = {"-g", "--graph"},
            description = "Show ids, sharing and cycles, as $id and $ref.")
    boolean graph;

    @Option(
            names = "--depth",
            paramLabel = "N",
            description = "Show objects further away as references. Implies --graph.")
    @Nullable
    Integer depth;

    @Option(
            names = "--offset",
            paramLabel = "N",
            description = "Skip so many entries or matches; -N counts from the end.")
    @Nullable
    Long offset;

    @Option(names = "--limit", paramLabel = "N", description = "Show at most so many entries or matches.")
    @Nullable
    Long limit;

    /** A query gives all its matches unless there is a limit. */
    Request applyTo(Request request, @Nullable String query) {
        return request.parameter("path", path)
                .parameter("format", graph ? "graph" : null)
                .parameter("depth", depth)
                .parameter("offset", offset)
                .parameter("limit", limit == null && query != null ? Long.valueOf(Selection.ALL) : limit)
                .parameter("query", query);
    }

    /**
     * Reads, and shows people a cycle as a graph. A script gets the refusal, since it would not expect the other format.
     */
    <T> T read(Context context, Supplier<T> read) {
        try {
            return read.get();
        } catch (RootsetException e) {
            if (e.code() != ErrorCode.CYCLE && e.code() != ErrorCode.TOO_DEEP) {
                throw e;
            }
            if (!context.output().isForPeople()) {
                throw ExitStatus.explained(e, "", " (that is --graph or --depth here)");
            }
            context.streams().err().println("Plain JSON cannot show this value, so it is shown as with --graph.");
            graph = true;
            return read.get();
        }
    }
}
