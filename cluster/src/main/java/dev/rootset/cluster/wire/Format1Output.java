package dev.rootset.cluster.wire;

import java.util.Collection;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.ratis.thirdparty.com.google.common.io.ByteArrayDataOutput;
import org.apache.ratis.thirdparty.com.google.common.io.ByteStreams;
import org.jspecify.annotations.Nullable;

/**
 * Writes values in format 1, which is frozen. Each value is a byte that says whether it is present, and then its content
 * as {@link java.io.DataOutput} has it. A record's content is its components, and a list's is a count and its items.
 */
public final class Format1Output {
    private final ByteArrayDataOutput out = ByteStreams.newDataOutput();

    /** Begins a record. */
    public Format1Output present() {
        out.writeBoolean(true);
        return this;
    }

    public Format1Output absent() {
        out.writeBoolean(false);
        return this;
    }

    /** Writes a short text, or begins the case of this name of a sealed type. */
    public Format1Output text(@Nullable String text) {
        out.writeBoolean(text != null);
        if (text != null) {
            out.writeUTF(text);
        }
        return this;
    }

    public Format1Output number(long number) {
        present().out.writeLong(number);
        return this;
    }

    public Format1Output flag(boolean flag) {
        present().out.writeBoolean(flag);
        return this;
    }

    public Format1Output uuid(@Nullable UUID id) {
        out.writeBoolean(id != null);
        if (id != null) {
            out.writeLong(id.getMostSignificantBits());
            out.writeLong(id.getLeastSignificantBits());
        }
        return this;
    }

    public <T> Format1Output list(Collection<T> items, Consumer<T> writeItem) {
        present().out.writeInt(items.size());
        items.forEach(writeItem);
        return this;
    }

    public byte[] toBytes() {
        return out.toByteArray();
    }
}
