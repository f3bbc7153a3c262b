package dev.rootset.client.http;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import java.util.Objects;

/** Turns the body of an error into an exception. */
final class Problems {
    private Problems() {}

    static RootsetException of(int status, String body) {
        try {
            Fields problem = Fields.of(body);
            String code = problem.optionalText("code");
            if (code != null) {
                String detail = Objects.requireNonNullElse(problem.optionalText("detail"), code);
                return new RootsetException(code, detail, problem.has("op") ? (int) problem.number("op") : -1, null);
            }
        } catch (RootsetException e) {
            // A proxy has answered, or some other server.
        }
        return new RootsetException(
                ErrorCode.UNEXPECTED_ANSWER, "HTTP status " + status + ", in an answer that is not Rootset's");
    }
}
