package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;

/** The standard streams, and which of them are terminals. */
record Streams(
        InputStream in,
        OutputStream out,
        PrintWriter err,
        boolean inIsTerminal,
        boolean outIsTerminal,
        boolean errIsTerminal) {
    /** Java can only tell whether input and output are both terminals, so the launcher says which descriptors are. */
    static Streams ofProcess() {
        String terminals = System.getProperty("rootset.terminals", "");
        // System.out would swallow the failure of a write.
        return new Streams(
                System.in,
                new FileOutputStream(FileDescriptor.out),
                new PrintWriter(System.err, true, UTF_8),
                terminals.contains("0"),
                terminals.contains("1"),
                terminals.contains("2"));
    }
}
