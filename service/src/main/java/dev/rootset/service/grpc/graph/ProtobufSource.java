package dev.rootset.service.grpc.graph;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.TextBuilder;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The tokens of a tape. Where an op of a batch has JSON, they come from the store's own parser until that value ends. */
final class ProtobufSource implements GraphSource {
    /** The store keeps an integer of more digits than this as text, even if a word could hold it. */
    private static final long LEAST_OF_19_DIGITS = 1_000_000_000_000_000_000L;

    /** A long name is in a builder that has doubled, and then in a string. */
    private static final int NAME_BYTES_PER_CHAR = 3 * Character.BYTES;

    private static final int NO_TABLE = -1;

    private final Body body;
    private final HeapAccess access;
    private final Limits limits;
    private final Scratch scratch;
    private final TapeReader tape;

    private Mark mark = Mark.NULL;
    private Token token = Token.NULL;
    private long tokens;
    private int depth;

    // What the current token holds: a string that is still on the tape, a key or a number's text, or an integer.
    private boolean unread;
    private String name = "";
    private long integer;

    private int chargedChars;

    // The depth of the open table's elements, and the index of the current one.
    private int tableDepth = NO_TABLE;
    private long node;

    // The open JSON value, and the depth at which it ends.
    private @Nullable GraphSource json;
    private int jsonDepth;

    ProtobufSource(Body body, HeapAccess access, Limits limits) {
        this.body = body;
        this.access = access;
        this.limits = limits;
        this.scratch = access.newScratch();
        this.tape = new TapeReader(body.chunks(), access::longSafepoint);
        next();
    }

    @Override
    public Token token() {
        return token;
    }

    @Override
    public Token next(@Nullable KeyHint likely) {
        if (json != null && depth == jsonDepth) {
            json.finish();
            json.close();
            json = null;
        }
        token = json != null ? json.next(likely) : nextOnTape();
        depth += token.nesting();
        tokens++;
        return token;
    }

    @Override
    public @Nullable KeyHint hint(String key) {
        return json == null ? null : json.hint(key);
    }

    @Override
    public long position() {
        return tokens;
    }

    @Override
    public String key() {
        return json != null ? json.key() : name;
    }

    @Override
    public long text(TextBuilder builder) {
        if (json != null) {
            return json.text(builder);
        }
        // A client may encode the halves of a pair one by one. The builder joins them only if it is given chars.
        for (boolean asChars = false; unread; ) {
            int length = nextPiece();
            asChars = asChars || Surrogates.occurIn(tape.piece(), 0, length);
            if (asChars) {
                char[] chars = decodePiece(length).toCharArray();
                builder.append(chars, 0, chars.length);
            } else {
                builder.append(tape.piece(), 0, length);
            }
        }
        return builder.finish();
    }

    @Override
    public String shortString(ErrorCode code, String what) {
        if (json != null) {
            return json.shortString(code, what);
        }
        if (mark != Mark.TEXT) {
            throw error(code, what + " must be a string");
        }
        return readName(what);
    }

    @Override
    public void bytes(OutputStream to, ErrorCode code) {
        if (json != null) {
            json.bytes(to, code);
            return;
        }
        try {
            while (unread) {
                int length = nextPiece();
                to.write(tape.piece(), 0, length);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public long number(Mutator m) {
        if (json != null) {
            return json.number(m);
        }
        if (mark == Mark.INTEGER && integer > -LEAST_OF_19_DIGITS && integer < LEAST_OF_19_DIGITS) {
            return Word.ofInteger(integer);
        }
        char[] chars = numberText().toCharArray();
        return Numbers.of(m, chars, 0, chars.length);
    }

    @Override
    public String numberText() {
        if (json != null) {
            return json.numberText();
        }
        return mark == Mark.INTEGER ? Long.toString(integer) : name;
    }

    @Override
    public StoreException error(ErrorCode code, String cause) {
        if (json != null) {
            return json.error(code, cause);
        }
        return new StoreException(code, tableDepth == NO_TABLE ? cause : cause + " (at node " + node + ")");
    }

    @Override
    public void finish() {
        assert depth == 0 : "a tape holds one value, which must have been read to its end";
    }

    @Override
    public void close() {
        if (json != null) {
            json.close();
            json = null;
        }
        scratch.close();
    }

    private Token nextOnTape() {
        while (unread) {
            nextPiece();
        }
        access.safepoint();
        mark = tape.mark();
        if (depth == tableDepth) {
            node++;
            tableDepth = mark == Mark.END_ARRAY ? NO_TABLE : tableDepth;
        }
        switch (mark) {
            case START_TABLE -> {
                tableDepth = depth + 1;
                node = -1;
            }
            case KEY -> {
                String key = readName("a key");
                name = GraphKeys.dollars(key) > 0 ? "$" + key : key;
            }
            case NUMBER -> name = readName("a number");
            case INTEGER -> integer = tape.integer();
            case TEXT, BYTES -> unread = true;
            case JSON -> {
                Body value = new Body(tape.view(), "UTF-8", body.format(), body.copyIds());
                json = JsonEncoding.INSTANCE.source(value, access, limits);
                jsonDepth = depth;
                return json.token();
            }
            default -> name = mark.keyword;
        }
        return mark.token;
    }

    private String readName(String what) {
        String first = decodePiece(nextPiece());
        if (!unread) {
            return first;
        }
        StringBuilder whole = new StringBuilder(first);
        while (unread) {
            whole.append(decodePiece(nextPiece()));
            if (whole.length() > MAX_NAME_CHARS) {
                throw error(ErrorCode.LIMIT_EXCEEDED, what + " may have at most " + MAX_NAME_CHARS + " characters");
            }
            if (whole.length() > chargedChars) {
                scratch.chargeHeap((long) (whole.length() - chargedChars) * NAME_BYTES_PER_CHAR);
                chargedChars = whole.length();
            }
        }
        return whole.toString();
    }

    private int nextPiece() {
        int length = tape.nextPiece();
        unread = tape.hasMorePieces();
        return length;
    }

    private String decodePiece(int length) {
        return Wtf8.decode(Arrays.copyOf(tape.piece(), length));
    }
}
