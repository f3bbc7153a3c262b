package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import dev.rootset.gc.Frame;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Word;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes and checks ETags. An ETag has the style of its read, the greatest revision that changed anything in the read's
 * {@link View}, and a hash of what was read, the epoch of that revision, and the weak references that are cleared.
 *
 * <p>An answer changes only if its root is rebound, an object in its view is edited, or a weak reference in it is
 * cleared. Of all such changes, one that is nearest the start is still in the view afterwards. So the tag changes with
 * the answer, and never comes back. Revisions are stored, so it survives a restart.
 *
 * <p>A query or a listing looks at far more than it shows, and no write takes its tag as a condition. So that tag is a
 * hash of the answer itself, and changes only with it.
 */
public final class Etags {
    static final Hasher64 HASHER = Hashing.xxh3_64();

    /** An ETag that matches nothing. */
    public static final String NEVER_CURRENT = "\"x.0.0\"";

    /** Stands in for the revision of a write that has none yet. */
    private static final long PENDING = -1;

    /** The most ETags in one list, since each costs a visit of its view. */
    private static final int MAX_TAGS = 16;

    private static final int RADIX = 36;
    private static final int MOST_DIGITS = 13;
    private static final String OF_A_PART = "x";
    private static final Pattern TAG = Pattern.compile("([a-z][0-9]*)\\.([0-9a-z]{1,10})\\.[0-9a-z]+");

    /** What a read names. Only the tag of a whole root or object, with no path and no page, fits a precondition. */
    record Scope(Target target, String path, Style style, boolean paged) {
        String code() {
            return path.isEmpty() && !paged ? style.code() : OF_A_PART;
        }
    }

    private Etags() {}

    /** A blob never changes, so its id is enough. */
    static String ofBlob(String id) {
        return "\"b." + id + '"';
    }

    /** The tag for all that the transaction has loaded, which must be exactly the way to a view and that view. */
    static String of(Transaction txn, Scope scope, WeakTargets weakTargets) {
        return of(txn, scope, txn.hasReadOwnChange() ? PENDING : txn.newestRead(), weakTargets.clearedDigest());
    }

    /** The tag of an answer with this hash. */
    static String ofContent(long hash) {
        return tag("c", 0, hash >>> 1);
    }

    /** Whether the tag is of a write's own uncommitted changes, and so has no revision yet. */
    public static boolean isUndated(String tag) {
        return tag.contains("..");
    }

    /** Puts a write's revision into an {@linkplain #isUndated undated} tag. Any other tag stays as it is. */
    public static String dated(String tag, long revision) {
        return tag.replace("..", "." + Long.toString(revision, RADIX) + ".");
    }

    static String of(Transaction txn, Scope scope, long revision, long clearedDigest) {
        String name = switch (scope.target()) {
            case Target.Root(String root) -> root;
            case Target.Id(String id) -> id;
        };
        String code = scope.code();
        Style style = scope.style();
        int partBytes = code.equals(OF_A_PART) ? bytesOf(scope.path()) + bytesOf(style.code()) + 2 * Long.BYTES : 0;
        ByteBuffer hashed = ByteBuffer.allocate(2 * Long.BYTES + 1 + bytesOf(name) + partBytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(txn.state()
                        .epochs()
                        .ofRevision(revision == PENDING ? txn.state().revision() + 1 : revision))
                .putLong(clearedDigest)
                .put((byte) (scope.target() instanceof Target.Root ? 1 : 0));
        put(hashed, name);
        if (partBytes > 0) {
            put(hashed, scope.path());
            put(hashed, style.code());
            hashed.putLong(style.window().offset()).putLong(style.window().limit());
        }
        return tag(code, revision, HASHER.hashBytesToLong(hashed.array()) >>> 1);
    }

    /** Formats a tag. It is written from its end into one array, since every read makes one. */
    private static String tag(String code, long revision, long hash) {
        byte[] tag = new byte[code.length() + 2 * MOST_DIGITS + 4];
        int at = tag.length;
        tag[--at] = '"';
        at = prependPart(tag, prependPart(tag, at, hash), revision);
        for (int i = code.length() - 1; i >= 0; i--) {
            tag[--at] = (byte) code.charAt(i);
        }
        tag[--at] = '"';
        return new String(tag, at, tag.length - at, StandardCharsets.ISO_8859_1);
    }

    /** Writes a dot and a number, unless that is negative, so that they end before {@code end}. Returns where they start. */
    private static int prependPart(byte[] to, int end, long number) {
        int at = end;
        long left = number;
        for (; left > 0 || (left == 0 && at == end); left /= RADIX) {
            to[--at] = (byte) Character.forDigit((int) (left % RADIX), RADIX);
        }
        to[--at] = '.';
        return at;
    }

    private static int bytesOf(String text) {
        return text.length() * Character.BYTES + Integer.BYTES;
    }

    private static void put(ByteBuffer to, String text) {
        for (int i = 0; i < text.length(); i++) {
            to.putChar(text.charAt(i));
        }
        to.putInt(text.length());
    }

    /** The view's tag if it is one of those in a read's {@code If-None-Match}, else null. A safepoint. */
    static @Nullable String findIn(String list, Transaction txn, Scope scope, long start) {
        long newest = -1;
        for (Matcher tag = TAG.matcher(list); tag.find(); ) {
            if (tag.group(1).equals(scope.code())) {
                newest = Math.max(newest, Long.parseLong(tag.group(2), RADIX));
            }
        }
        String current = upTo(newest, txn, scope, start);
        return current != null && list.contains(current) ? current : null;
    }

    /**
     * Refuses a write whose precondition does not hold. A safepoint.
     *
     * @param value what the target is now, or {@link Word#NONE} for an absent root
     */
    public static void check(Transaction txn, Target target, long value, Condition condition) {
        try (Frame held = txn.mutator().frame()) {
            held.push(value);
            Predicate<String> fits = tag -> tag.equals("*") || isCurrent(txn, target, held.get(0), tag);
            String ifMatch = condition.ifMatch();
            if (ifMatch != null && (value == Word.NONE || tags(ifMatch).noneMatch(fits))) {
                throw failed(
                        target, value == Word.NONE ? "does not exist" : "does not have the ETag " + Quote.of(ifMatch));
            }
            String ifNoneMatch = condition.ifNoneMatch();
            if (ifNoneMatch != null && value != Word.NONE && tags(ifNoneMatch).anyMatch(fits)) {
                throw failed(
                        target, ifNoneMatch.strip().equals("*") ? "exists" : "has the ETag " + Quote.of(ifNoneMatch));
            }
        }
    }

    /**
     * Splits a list of ETags, and takes weak ones as strong. A proxy that compresses an answer marks its tag as weak,
     * but the tag still names exactly one version.
     */
    private static Stream<String> tags(String list) {
        String[] tags = list.split(",", MAX_TAGS + 1);
        if (tags.length > MAX_TAGS) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "a precondition may list at most " + MAX_TAGS + " ETags");
        }
        return Arrays.stream(tags).map(String::strip).map(tag -> tag.startsWith("W/\"") ? tag.substring(2) : tag);
    }

    /** Whether an ETag is the target's current one. A tag counts without its quotes too, since shells strip them. */
    private static boolean isCurrent(Transaction txn, Target target, long value, String tag) {
        String bare = tag.replace("\"", "");
        Matcher parts = TAG.matcher(bare);
        Style style = parts.matches() ? Style.ofCode(parts.group(1)) : null;
        if (style == null) {
            return false;
        }
        txn.forgetNewestRead();
        if (target instanceof Target.Root(String name)) {
            txn.roots().get(name);
        }
        long revision = Long.parseLong(parts.group(2), RADIX);
        return ('"' + bare + '"').equals(upTo(revision, txn, new Scope(target, "", style, false), value));
    }

    /** The tag of a view, or null if anything in it has changed after a revision. */
    private static @Nullable String upTo(long revision, Transaction txn, Scope scope, long start) {
        try (Scratch scratch = txn.newScratch();
                WeakTargets weakTargets = new WeakTargets(txn, scratch)) {
            boolean visited = new View(txn, scope.style(), weakTargets, scratch).visit(start, revision);
            return visited ? of(txn, scope, weakTargets) : null;
        }
    }

    private static StoreException failed(Target target, String fact) {
        String scope = switch (target) {
            case Target.Root(String name) -> "the root " + Quote.of(name);
            case Target.Id(String id) -> "the object " + Quote.of(id);
        };
        return new StoreException(ErrorCode.PRECONDITION_FAILED, scope + " " + fact);
    }
}
