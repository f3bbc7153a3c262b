package dev.rootset.cli;

import dev.rootset.client.http.Request;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "put", description = "Point a root at a JSON value, from an argument, a file or standard input.")
final class Put implements Action {

    @Mixin
    private final Content content = new Content();

    @Mixin
    private final Lifetime lifetime = new Lifetime();

    @Option(names = "--if-absent", description = "Only if there is no such root.")
    private boolean ifAbsent;

    @Option(names = "--blob", description = "Store the bytes as they are.")
    private boolean blob;

    @Override
    public void run(Context context) throws IOException {
        Request put =
                lifetime.applyTo(content.target.request("PUT", context)).header("If-None-Match", ifAbsent ? "*" : null);
        Content.report(blob ? putBlob(put, context) : content.send(put, context), context);
    }

    private String putBlob(Request put, Context context) throws IOException {
        String id;
        try (Source bytes = content.source(context)) {
            id = context.send(context.inHeap("POST", "blobs").upload(bytes, "application/octet-stream"))
                    .text("id");
        }
        put.parameter("format", "graph").header("If-Match", content.quotedEtag());
        return context.transport().text(put.json(JsonText.object("$ref", id)));
    }
}
