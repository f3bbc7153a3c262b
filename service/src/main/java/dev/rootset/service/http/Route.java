package dev.rootset.service.http;

import dev.rootset.service.access.Access;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** What a controller method takes. One that has neither this nor {@link Open} is never called. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
public @interface Route {
    /** The right needed on the heap that the path names as <code>{heap}</code>. With no such part, any token will do. */
    Access access();

    /** The query parameters that it knows; any other is refused. */
    String[] query() default {};

    /** Whether a write obeys {@code If-Match} and {@code If-None-Match}. If not, they are refused, never ignored. */
    boolean conditional() default false;

    /** Whether it may take long however short its request and its answer are. An overloaded server refuses it sooner. */
    boolean lengthy() default false;

    /** Marks a method that shows nothing stored, and so needs no token. */
    @Target(ElementType.METHOD)
    @Retention(RetentionPolicy.RUNTIME)
    @interface Open {}
}
