package dev.rootset.service.problem;

import dev.rootset.store.StoreException;

/** An error answer. The message names the cause and the place, and may quote the client's text. */
public final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Problem problem;
    private final String detail;

    Refusal(Problem problem, String detail) {
        // Refusals are ordinary answers, so they skip the cost of a stack trace.
        super(detail, null, false, false);
        this.problem = problem;
        this.detail = detail;
    }

    public static Refusal of(StoreException refused) {
        return new Refusal(Problem.of(refused.code()), refused.getMessage());
    }

    public Problem problem() {
        return problem;
    }

    @Override
    public String getMessage() {
        return detail;
    }
}
