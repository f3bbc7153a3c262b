package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;

/**
 * Sees that JSON which is set into a batch stays in its place. An op's {@code json} of {@code 1,"root":"other"} would
 * otherwise become part of the op. Any other fault is still one in the whole, where the store finds it.
 */
final class OneValue {
    private long depth;
    private boolean inText;
    private boolean escaped;
    private boolean broken;

    void scan(ByteString json) {
        for (int i = 0; i < json.size(); i++) {
            byte next = json.byteAt(i);
            if (escaped) {
                escaped = false;
            } else if (next == '"') {
                inText = !inText;
            } else if (inText) {
                escaped = next == '\\';
            } else if (next == '[' || next == '{') {
                depth++;
            } else if (next == ']' || next == '}') {
                broken |= --depth < 0;
            } else {
                broken |= next == ',' && depth == 0;
            }
        }
    }

    /** If so, the next value can be scanned. */
    boolean isWhole() {
        return !broken && !inText && depth == 0;
    }
}
