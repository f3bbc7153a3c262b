package dev.rootset.cluster.wire;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Reads what {@link Format1Output} writes. */
public final class Format1Input {
    private final DataInputStream in;

    /** Reads one item of a list. */
    public interface Item<T> {
        T read() throws IOException;
    }

    public Format1Input(byte[] bytes) {
        in = new DataInputStream(new ByteArrayInputStream(bytes));
    }

    /** Begins a record that may be absent. */
    public boolean isPresent() throws IOException {
        return in.readBoolean();
    }

    /** Begins a record that must be there. */
    public Format1Input present() throws IOException {
        if (!isPresent()) {
            throw new IOException("a value is missing");
        }
        return this;
    }

    public String text() throws IOException {
        return present().in.readUTF();
    }

    public @Nullable String optionalText() throws IOException {
        return isPresent() ? in.readUTF() : null;
    }

    public long number() throws IOException {
        return present().in.readLong();
    }

    public boolean flag() throws IOException {
        return present().in.readBoolean();
    }

    public UUID uuid() throws IOException {
        return new UUID(present().in.readLong(), in.readLong());
    }

    public @Nullable UUID optionalUuid() throws IOException {
        return isPresent() ? new UUID(in.readLong(), in.readLong()) : null;
    }

    public <T> List<T> list(Item<T> item) throws IOException {
        List<T> items = new ArrayList<>();
        for (int left = present().in.readInt(); left > 0; left--) {
            items.add(item.read());
        }
        return List.copyOf(items);
    }
}
