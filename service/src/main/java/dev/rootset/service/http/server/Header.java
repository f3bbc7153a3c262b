package dev.rootset.service.http.server;

import io.netty.util.AsciiString;

/** The names of an answer's headers. Netty's own are in lower case, and scripts match them as they are written here. */
public final class Header {
    public static final AsciiString ACCEPT_RANGES = AsciiString.cached("Accept-Ranges");
    public static final AsciiString ALLOW = AsciiString.cached("Allow");
    public static final AsciiString CACHE_CONTROL = AsciiString.cached("Cache-Control");
    public static final AsciiString CONNECTION = AsciiString.cached("Connection");
    public static final AsciiString CONTENT_ENCODING = AsciiString.cached("Content-Encoding");
    public static final AsciiString CONTENT_LENGTH = AsciiString.cached("Content-Length");
    public static final AsciiString CONTENT_RANGE = AsciiString.cached("Content-Range");
    public static final AsciiString CONTENT_TYPE = AsciiString.cached("Content-Type");
    public static final AsciiString DATE = AsciiString.cached("Date");
    public static final AsciiString ETAG = AsciiString.cached("ETag");
    public static final AsciiString IDEMPOTENT_REPLAYED = AsciiString.cached("Idempotent-Replayed");
    public static final AsciiString LOCATION = AsciiString.cached("Location");
    public static final AsciiString RETRY_AFTER = AsciiString.cached("Retry-After");
    public static final AsciiString TRANSFER_ENCODING = AsciiString.cached("Transfer-Encoding");
    public static final AsciiString VARY = AsciiString.cached("Vary");
    public static final AsciiString WWW_AUTHENTICATE = AsciiString.cached("WWW-Authenticate");
    public static final AsciiString EXPIRES = AsciiString.cached("Rootset-Expires");
    public static final AsciiString LEASE = AsciiString.cached("Rootset-Lease");
    public static final AsciiString LOSSY = AsciiString.cached("Rootset-Lossy");
    public static final AsciiString PARTIAL = AsciiString.cached("Rootset-Partial");
    public static final AsciiString REVISION = AsciiString.cached("Rootset-Revision");
    public static final AsciiString TOTAL = AsciiString.cached("Rootset-Total");

    static final AsciiString CONTENT_TYPE_OPTIONS = AsciiString.cached("X-Content-Type-Options");
    static final AsciiString NOSNIFF = AsciiString.cached("nosniff");

    private Header() {}
}
