package emptyhandler;

import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.NullMarked;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/**
 * A handler that does nothing, loaded into the real server to show what HTTP alone costs there. It is outside the
 * project's packages because the server calls none of its own handlers that does not say who may call it.
 */
@NullMarked
@RestController
public final class EmptyRoutes {
    @RequestMapping("/empty/{name}")
    void empty(HttpServletResponse response) {
        response.setContentLength(0);
    }
}
