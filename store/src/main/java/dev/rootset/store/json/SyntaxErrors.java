package dev.rootset.store.json;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.value.Quote;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.TokenStreamContext;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;

/** Makes the error messages for a JSON body, in terms that its sender can act on. */
final class SyntaxErrors {
    // The parser's messages speak of its own settings, which mean nothing to a client.
    private static final Pattern PARSER_TALK = Pattern.compile(
            ", from `[^`]*`|:? ?\\(?(not recognized as one since Feature|enable `|consider enabling `).*| \\((for \\w+ starting|start marker) at \\[.*\\]\\)");
    // What the parser says of a closing bracket where a comma has made it expect more.
    private static final Pattern BRACE_AFTER_COMMA = Pattern.compile("^Unexpected character \\('}'.*to start property");
    private static final Pattern BRACKET_FOR_VALUE = Pattern.compile("^Unexpected character \\(']'.*expected a v");
    /** The most characters of a pointer that are built, which is more than a message shows. */
    private static final int POINTER_CHARS = 500;

    private SyntaxErrors() {}

    /** Whether the parser refused a key that JSON allows. */
    static boolean isLoneSurrogateInKey(JacksonException e) {
        return e.getOriginalMessage().contains("surrogate");
    }

    /** A refusal at the parser's current token. */
    static StoreException at(JsonParser parser, ErrorCode code, String cause) {
        String pointer = pointerTo(parser.streamReadContext());
        return new StoreException(
                code, cause + place(parser.currentTokenLocation(), pointer.isEmpty() ? "" : ", " + Quote.of(pointer)));
    }

    /** The refusal for what the parser threw. */
    static StoreException of(JsonParser parser, JacksonException e) {
        String cause = PARSER_TALK.matcher(e.getOriginalMessage()).replaceAll("");
        String place = place(e.getLocation() != null ? e.getLocation() : parser.currentLocation(), "");
        TokenStreamContext context = parser.streamReadContext();
        if (e instanceof StreamConstraintsException) {
            int nesting = parser.streamReadConstraints().getMaxNestingDepth();
            cause = context.getNestingDepth() > nesting ? "JSON may nest at most " + nesting + " levels" : cause;
            return new StoreException(ErrorCode.LIMIT_EXCEEDED, cause + place, e);
        }
        if ((context.inArray() ? BRACKET_FOR_VALUE : BRACE_AFTER_COMMA)
                .matcher(cause)
                .find()) {
            cause = "a trailing comma stands before '" + (context.inArray() ? ']' : '}') + "'; JSON allows none";
        }
        return new StoreException(ErrorCode.BAD_JSON, "malformed JSON: " + cause + place, e);
    }

    /** The start of the pointer, since the whole of it may be as long as the body. */
    private static String pointerTo(TokenStreamContext innermost) {
        Deque<TokenStreamContext> outermostFirst = new ArrayDeque<>();
        for (TokenStreamContext context = innermost; context != null; context = context.getParent()) {
            outermostFirst.addFirst(context);
        }
        StringBuilder pointer = new StringBuilder();
        for (TokenStreamContext context : outermostFirst) {
            if (pointer.length() < POINTER_CHARS && context.hasPathSegment()) {
                String step = context.inObject()
                        ? KeyEscapes.restore(context.currentName())
                        : Integer.toString(context.getCurrentIndex());
                pointer.append(Pointer.stepTo(step.substring(0, Math.min(step.length(), POINTER_CHARS))));
            }
        }
        return pointer.toString();
    }

    private static String place(TokenStreamLocation location, String pointer) {
        return " (at line " + location.getLineNr() + ", column " + location.getColumnNr() + pointer + ")";
    }
}
