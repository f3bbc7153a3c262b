package dev.rootset.service.http.tomcat;

import dev.rootset.service.http.Problems;
import dev.rootset.store.StoreException;
import jakarta.servlet.ServletException;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ErrorReportValve;
import org.apache.coyote.ActionCode;
import org.jspecify.annotations.Nullable;

/** Gives Tomcat's own errors the form of ours, and breaks off an answer that failed after it had begun. */
final class ProblemValve extends ErrorReportValve {
    @Override
    public void invoke(Request request, Response response) throws IOException, ServletException {
        super.invoke(request, response);
        if (request.getAttribute(Problems.TOO_LATE) instanceof StoreException refusal) {
            // With no last chunk, or short of its length, no client takes the body for a whole one.
            response.getCoyoteResponse().action(ActionCode.CLOSE_NOW, refusal);
        }
    }

    @Override
    protected void report(Request request, Response response, @Nullable Throwable failure) {
        AtomicBoolean open = new AtomicBoolean();
        response.getCoyoteResponse().action(ActionCode.IS_IO_ALLOWED, open);
        if (response.getStatus() < 400
                || response.getContentWritten() > 0
                || !response.setErrorReported()
                || !open.get()) {
            return;
        }
        String message =
                response.getMessage() == null && failure != null ? failure.getMessage() : response.getMessage();
        StoreException refusal = request.getAttribute(Problems.TOO_LATE) instanceof StoreException known
                ? known
                : Problems.ofStatus(request, statusOf(request, response), message);
        request.removeAttribute(Problems.TOO_LATE);
        try {
            Problems.send(response, refusal);
            response.finishResponse();
        } catch (IOException | IllegalStateException e) {
            container.getLogger().debug("The client left before its error was sent", e);
        }
    }

    /** A shutdown that begins just after a request's line has Tomcat skip the headers, and then miss the Host. */
    private static int statusOf(Request request, Response response) {
        boolean stopping =
                request.getConnector().getProtocolHandler() instanceof BoundedProtocol http && http.isPaused();
        return stopping && request.getCoyoteRequest().getMimeHeaders().size() == 0 ? 503 : response.getStatus();
    }
}
