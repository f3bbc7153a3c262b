package dev.rootset.service.cluster;

import dev.rootset.service.Http.Answer;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.util.function.Supplier;

/** What a client can know of one request: it was answered, it had no effect, or neither is certain. */
record Outcome(Answer answer, boolean unknown) {
    static Outcome of(Supplier<Answer> request) {
        try {
            Answer answer = request.get();
            return switch (answer.status()) {
                case 503 -> new Outcome(null, false);
                case 504 -> new Outcome(null, true);
                default -> new Outcome(answer, false);
            };
        } catch (UncheckedIOException e) {
            return new Outcome(null, !(e.getCause() instanceof ConnectException));
        }
    }

    /** Repeats a request that may be repeated, until it is answered. */
    static Answer insist(Supplier<Answer> request) {
        return Nodes.await().until(() -> of(request), Outcome::answered).answer();
    }

    boolean answered() {
        return answer != null;
    }

    boolean is(int status) {
        return answer != null && answer.status() == status;
    }
}
