package dev.rootset.bench.service;

import jakarta.servlet.http.HttpServletResponse;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** A handler that does nothing, loaded into the real server to show what HTTP alone costs there. */
@RestController
public final class EmptyRoutes {
    @RequestMapping("/empty/{name}")
    void empty(HttpServletResponse response) {
        response.setContentLength(0);
    }
}
