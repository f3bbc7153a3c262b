package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.cluster.wire.Format1Input;
import dev.rootset.cluster.wire.Format1Output;
import dev.rootset.store.HeapSettings;
import java.io.IOException;
import java.util.List;
import java.util.function.UnaryOperator;

/** The catalog in format 1, which is frozen. It has no list of nodes, and its heaps never move. */
public final class Format1Catalog {
    private Format1Catalog() {}

    public static void write(Catalog catalog, UnaryOperator<String> addresses, Format1Output out) {
        out.present().number(catalog.version());
        write(catalog.own(), addresses, out);
        out.list(catalog.heaps(), heap -> write(heap, addresses, out));
    }

    /** Reads a catalog that is known to be present. */
    public static Catalog read(Format1Input in) throws IOException {
        return new Catalog(in.number(), 1, readPlacement(in), in.list(() -> readPlacement(in)), List.of(), List.of());
    }

    public static void writeNode(Member member, String address, Format1Output out) {
        out.present().text(member.node()).text(member.disk()).text(address);
    }

    public static NodeEntry readNode(Format1Input in) throws IOException {
        return new NodeEntry(new Member(in.present().text(), in.text()), in.text(), false);
    }

    private static void write(Placement heap, UnaryOperator<String> addresses, Format1Output out) {
        HeapSettings settings = heap.settings();
        out.present().uuid(heap.group());
        out.present().text(settings.name()).text(settings.collector()).number(settings.maxBytes());
        out.list(heap.founders(), founder -> writeNode(founder, addresses.apply(founder.node()), out));
        out.flag(heap.seeded()).text(heap.restoringOn());
    }

    private static Placement readPlacement(Format1Input in) throws IOException {
        return Placement.founded(
                in.present().uuid(),
                new HeapSettings(in.present().text(), in.text(), in.number()),
                in.list(() -> readNode(in).member()),
                in.flag(),
                in.optionalText());
    }
}
