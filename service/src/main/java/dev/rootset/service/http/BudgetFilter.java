package dev.rootset.service.http;

import dev.rootset.store.budget.MemoryBudget;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Gives each request its {@link Admission}, and binds its budget until the answer or the refusal is sent. */
@Component
@Order(Ordered.LOWEST_PRECEDENCE - 1)
final class BudgetFilter extends HttpFilter {
    private static final long serialVersionUID = 1;

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        ClientConnection connection = ClientConnection.of(request);
        try (Admission admission =
                new Admission(MemoryBudget.ofThisProcess(), connection, new DepartureWatch(connection, response))) {
            admission.attachTo(request);
            admission.budget().<@Nullable Void, Exception>bind(() -> {
                chain.doFilter(request, new PacedResponse(response, admission, request.getMethod()));
                return null;
            });
        } catch (IOException | ServletException | RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new ServletException(e);
        }
    }
}
