package dev.rootset.store.read;

import dev.rootset.store.state.Snapshot;
import java.io.IOException;
import java.io.OutputStream;

/** A long JSON answer. */
final class JsonReading extends OpenReading {
    private final Answer answer;

    JsonReading(Head head, Snapshot snapshot, Answer answer) {
        super(head, snapshot);
        this.answer = answer;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        send(out, answer::send);
    }

    @Override
    public void close() {
        super.close();
        answer.close();
    }
}
