package dev.rootset.cli;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.http.BlobDownload;
import dev.rootset.client.http.Fields;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "get", description = "Print a root's value.")
final class Get implements Action {
    @Mixin
    private final Target target = new Target();

    @Mixin
    private final View view = new View();

    @Option(names = "--etag", description = "Print {\"etag\",\"value\"}, for a later --if-match.")
    private boolean withEtag;

    @Option(names = "--blob", description = "Print the bytes of the blob that is there.")
    private boolean blob;

    private record Value(String json, String etag, boolean partial) {}

    @Override
    public void run(Context context) throws IOException {
        if (blob) {
            download(context);
            return;
        }
        Value value = view.read(context, () -> read(context));
        context.output()
                .json(
                        withEtag
                                ? "{\"etag\":" + JsonText.quoted(value.etag()) + ",\"value\":" + value.json() + "}"
                                : value.json());
        if (value.partial() && view.depth == null) {
            context.streams().err().println("Large blobs and the deepest objects are shown as references.");
        }
    }

    private Value read(Context context) {
        return context.transport().call(view.applyTo(target.request("GET", context), null), answer -> {
            String json = answer.text();
            // Only Rootset names a revision, and anything else's page must not pass for a value.
            answer.required("Rootset-Revision");
            return new Value(
                    json,
                    answer.required("ETag"),
                    answer.header("Rootset-Partial").isPresent());
        });
    }

    private void download(Context context) throws IOException {
        if (context.streams().outIsTerminal()) {
            throw new IllegalArgumentException(
                    "a blob's bytes could upset the terminal; send them to a file or a pipe");
        }
        view.depth = 0;
        String json = read(context).json();
        if (!json.startsWith("{")) {
            throw new RootsetException(ErrorCode.WRONG_KIND, "that is a scalar, not a blob");
        }
        Fields object = Fields.of(json);
        String id = object.text(object.has("$id") ? "$id" : "$ref");
        try (BlobDownload bytes = new BlobDownload(context.transport(), () -> context.inHeap("GET", "blobs", id));
                Progress progress = Progress.ofBytes(
                        context.streams(), "Receiving", bytes.length().orElse(Progress.UNKNOWN))) {
            progress.counting(bytes).transferTo(context.output().bytes());
        }
    }
}
