package dev.rootset.service.http;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import java.io.IOException;
import java.util.concurrent.Semaphore;

/**
 * Has scrapes of the metrics take turns. A scrape is never refused, but it is built whole on the Java heap and without
 * a pause, and it grows with the number of heaps.
 */
final class ScrapeQueue implements Filter {
    /** A second place lets scrapes go on beside one whose client has stalled. */
    private final Semaphore places = new Semaphore(2, true);

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        places.acquireUninterruptibly();
        try {
            chain.doFilter(request, response);
        } finally {
            places.release();
        }
    }
}
