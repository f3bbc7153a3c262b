package dev.rootset.cli;

import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "patch",
        description = "Edit a value in place, by a JSON Patch (an array) or a Merge Patch (an object).")
final class Patch implements Action {

    @Mixin
    private final Content content = new Content();

    @Override
    public void run(Context context) throws IOException {
        Content.report(content.send(content.target.request("PATCH", context), context), context);
    }
}
