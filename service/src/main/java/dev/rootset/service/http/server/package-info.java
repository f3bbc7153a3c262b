/**
 * HTTP/1.1 and HTTP/2 on Netty, as Spring Boot's web server. It knows no route: it turns each request into an {@link
 * dev.rootset.service.http.server.Exchange}, and makes every client pay for the memory and the time that it holds.
 */
@NullMarked
package dev.rootset.service.http.server;

import org.jspecify.annotations.NullMarked;
