package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.query.JsonPath;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Selection;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Word;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A {@link Selection} that has been checked and parsed, and can be read in any number of transactions. Immutable. */
public final class ReadPlan {
    private static final long DEFAULT_MATCHES = 1_000;
    private static final int QUERY_BYTES_PER_CHAR = 48;

    private final Selection selection;
    private final GraphEncoding encoding;
    private final Pointer path;
    private final Style style;
    private final @Nullable JsonPath query;

    private ReadPlan(Selection selection, GraphEncoding encoding, String path, Style style, @Nullable String query) {
        this.selection = selection;
        this.encoding = encoding;
        this.path = Pointer.parse(path, ErrorCode.BAD_PARAMETER);
        this.style = style;
        this.query = query == null ? null : JsonPath.parse(query);
    }

    /** Checks and parses a selection. {@code encoding} is used for {@link Format#TABLE}; everything else is JSON. */
    public static ReadPlan of(Selection selection, GraphEncoding encoding) {
        return switch (selection) {
            case Selection.Graph(Read read) ->
                new ReadPlan(
                        selection,
                        encoding,
                        read.path(),
                        Style.of(
                                read.format(),
                                read.depth(),
                                read.offset(),
                                Objects.requireNonNullElse(read.limit(), Long.MAX_VALUE)),
                        null);
            case Selection.Matches(Read read, String query) ->
                new ReadPlan(
                        selection,
                        encoding,
                        read.path(),
                        ofMatches(read.format(), read.depth(), read.offset(), read.limit()),
                        query);
            case Selection.RootMatches asked ->
                new ReadPlan(
                        selection,
                        encoding,
                        "",
                        ofMatches(asked.format(), asked.depth(), asked.offset(), asked.limit()),
                        asked.query());
            case Selection.Listing listing ->
                new ReadPlan(
                        selection,
                        encoding,
                        "",
                        Style.of(Format.PLAIN, null, null, Listings.checkLimit(listing.limit())),
                        null);
        };
    }

    /** The prefix of the roots that it ranges over, if it does. */
    public @Nullable String rootPrefix() {
        return switch (selection) {
            case Selection.Listing listing -> listing.prefix();
            case Selection.RootMatches matches -> matches.prefix();
            case Selection.Graph _, Selection.Matches _ -> null;
        };
    }

    /** About what it takes on the Java heap for its text. */
    public long bytes() {
        String text = selection instanceof Selection.Matches matches
                ? matches.query()
                : selection instanceof Selection.RootMatches matches ? matches.query() : "";
        return (long) QUERY_BYTES_PER_CHAR * text.length() + 2L * path.text().length();
    }

    /** Whether its ETag can change for a write to something that it does not show: the way to a path, or other pages. */
    public boolean showsPart() {
        return selection instanceof Selection.Graph(Read read) && (!path.isWhole() || isPaged(read));
    }

    /**
     * Checks and measures the answer. A long one takes over the transaction; see {@link Reads#closeUnlessTaken}.
     *
     * @param ifNoneMatch ETags that the client has. If a graph's is current, nothing is rendered, and the answer is empty
     */
    public Answer open(Transaction txn, @Nullable String ifNoneMatch) {
        if (selection instanceof Selection.Listing(String prefix, String after, int limit)) {
            return new Answer(
                    new ListingRenderer(txn, Listings.roots(txn, prefix, after, limit)).render(null),
                    Lifetime.PERMANENT);
        }
        WeakTargets weakTargets = new WeakTargets(txn, txn.scratch());
        if (selection instanceof Selection.RootMatches asked) {
            JsonPath parsed = Objects.requireNonNull(query);
            Renderer matches = new MatchesRenderer(txn, style, weakTargets, asked.prefix())
                    .collect(found -> parsed.evaluateOnRoots(txn, asked.prefix(), found));
            return new Answer(matches.render(null), Lifetime.PERMANENT);
        }
        Frame start = txn.mutator().frame();
        start.push(follow(txn, top(txn)));
        Lifetime lifetime =
                target() instanceof Target.Root(String name) ? txn.roots().lifetime(name) : Lifetime.PERMANENT;
        if (query != null) {
            return new Answer(matches(txn, query, weakTargets, start).render(null), lifetime);
        }
        Long total = total(txn, start.get(0));
        Etags.Scope scope = scope(total);
        String current = ifNoneMatch == null ? null : Etags.findIn(ifNoneMatch, txn, scope, start.get(0));
        if (current != null) {
            Reading.Head head = new Reading.Head(txn.state().revision(), 0, current, false, false, total);
            return new Answer(new KeptReading(head, new byte[0], txn.newScratch()), lifetime);
        }
        return new Answer(new GraphRenderer(txn, scope, encoding, weakTargets, start).render(total), lifetime);
    }

    /**
     * Renders the answer within a transaction that goes on, which may be a write. A safepoint.
     *
     * @param top what the target is, which is all that has been loaded since {@link Transaction#forgetNewestRead}
     */
    public Receipt.Found embed(Transaction txn, long top) {
        try (Scratch scratch = txn.newScratch();
                WeakTargets weakTargets = new WeakTargets(txn, scratch);
                Frame start = txn.mutator().frame()) {
            start.push(follow(txn, top));
            if (query == null) {
                return new GraphRenderer(txn, scope(null), encoding, weakTargets, start).renderWhole();
            }
            try (MatchesRenderer matches = matches(txn, query, weakTargets, start)) {
                return matches.renderWhole();
            }
        }
    }

    GraphEncoding encoding() {
        return encoding;
    }

    /** The value of the root or the object that it names. A safepoint. */
    long top(Transaction txn) {
        return switch (target()) {
            case Target.Id(String id) -> txn.require(id);
            case Target.Root(String name) -> txn.roots().require(name);
        };
    }

    /** The value at its path. A safepoint. */
    long follow(Transaction txn, long top) {
        long value = txn.follow(path, top);
        if (value == Word.NONE) {
            throw new StoreException(ErrorCode.NO_SUCH_PATH, "there is nothing at the path " + path);
        }
        return value;
    }

    /** For a page of a graph, how many entries the whole value has. */
    @Nullable
    Long total(Transaction txn, long value) {
        if (!(selection instanceof Selection.Graph(Read read) && isPaged(read))) {
            return null;
        }
        Mutator m = txn.mutator();
        if (!Node.is(m, value, Kind.MAP) && !Node.is(m, value, Kind.ARRAY)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "offset and limit page a map or an array, but this is " + Node.phrase(m, value));
        }
        return Bodies.size(m, Node.kind(m, value), txn.body(value));
    }

    Etags.Scope scope(@Nullable Long total) {
        return new Etags.Scope(
                target(),
                path.text(),
                total == null ? style : style.with(style.window().within(total)),
                total != null);
    }

    private Target target() {
        return Objects.requireNonNull(selection.target());
    }

    private MatchesRenderer matches(Transaction txn, JsonPath parsed, WeakTargets weakTargets, Frame start) {
        return new MatchesRenderer(txn, style, weakTargets, null)
                .collect(found -> parsed.evaluate(txn, start.get(0), found));
    }

    private static boolean isPaged(Read read) {
        return read.offset() != null || read.limit() != null;
    }

    private static Style ofMatches(
            Format format, @Nullable Integer depth, @Nullable Long offset, @Nullable Long limit) {
        return Style.of(
                format == Format.TABLE ? Format.GRAPH : format, depth, offset, limit == null ? DEFAULT_MATCHES : limit);
    }
}
