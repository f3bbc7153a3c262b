package dev.rootset.cli;

import java.io.IOException;

/** A command that can be run, once picocli has set its fields. */
interface Action {
    void run(Context context) throws IOException;
}
