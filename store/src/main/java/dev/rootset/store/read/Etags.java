package dev.rootset.store.read;

import com.dynatrace.hash4j.hashing.HashValue128;
import dev.rootset.gc.Frame;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.View;
import dev.rootset.store.value.Word;
import java.util.Arrays;
import java.util.Base64;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Spells ETags, and judges preconditions by reading again what an ETag was made from. */
public final class Etags {
    /** Each tag costs a read. */
    private static final int MAX_TAGS = 16;

    private Etags() {}

    static String of(String code, HashValue128 hash) {
        return '"' + code + '.' + Base64.getUrlEncoder().withoutPadding().encodeToString(hash.toByteArray()) + '"';
    }

    /** A blob never changes, so its id is enough. */
    static String ofBlob(String id) {
        return "\"b." + id + '"';
    }

    /**
     * Refuses a write whose precondition does not hold. A safepoint.
     *
     * @param value what the target is now, or {@link Word#NONE} for an absent root
     */
    public static void check(
            View view, Snapshot snapshot, Limits limits, Target target, long value, Condition condition) {
        try (Frame held = view.mutator().frame()) {
            held.push(value);
            Predicate<String> fits = tag -> tag.equals("*") || isCurrent(view, snapshot, limits, target, held, tag);
            String ifMatch = condition.ifMatch();
            if (ifMatch != null && (value == Word.NONE || tags(ifMatch, false).noneMatch(fits))) {
                throw failed(
                        target, value == Word.NONE ? "does not exist" : "does not have the ETag " + Quote.of(ifMatch));
            }
            String ifNoneMatch = condition.ifNoneMatch();
            if (ifNoneMatch != null
                    && value != Word.NONE
                    && tags(ifNoneMatch, true).anyMatch(fits)) {
                throw failed(
                        target, ifNoneMatch.strip().equals("*") ? "exists" : "has the ETag " + Quote.of(ifNoneMatch));
            }
        }
    }

    /** The tags of a list, without their quotes. */
    private static Stream<String> tags(String list, boolean weakToo) {
        String[] tags = list.split(",", MAX_TAGS + 1);
        if (tags.length > MAX_TAGS) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "a precondition may list at most " + MAX_TAGS + " ETags");
        }
        return Arrays.stream(tags)
                .map(String::strip)
                .map(tag -> weakToo && tag.startsWith("W/") ? tag.substring(2) : tag)
                .map(tag -> tag.replace("\"", ""));
    }

    private static boolean isCurrent(
            View view, Snapshot snapshot, Limits limits, Target target, Frame value, String tag) {
        Style style = Style.ofCode(tag.substring(0, Math.max(0, tag.indexOf('.'))));
        if (style == null) {
            return false;
        }
        try (Answer answer = new Answer(view, snapshot, limits, style, value.get(0))) {
            try {
                return answer.measure(target, true, null).etag().equals('"' + tag + '"');
            } catch (StoreException e) {
                // The view has changed into one that cannot be read this way.
                if (e.code() == ErrorCode.CYCLE || e.code() == ErrorCode.TOO_DEEP || e.code() == ErrorCode.TOO_LARGE) {
                    return false;
                }
                throw e;
            } finally {
                answer.release();
            }
        }
    }

    private static StoreException failed(Target target, String fact) {
        String subject = switch (target) {
            case Target.Root(String name) -> "the root " + Quote.of(name);
            case Target.Id(String id) -> "the object " + Quote.of(id);
        };
        return new StoreException(ErrorCode.PRECONDITION_FAILED, subject + " " + fact);
    }
}
