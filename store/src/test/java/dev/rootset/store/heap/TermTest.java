package dev.rootset.store.heap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.effect.Footprint;
import dev.rootset.store.scratch.Scratch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TermTest {
    @AutoClose
    private final Scratch scratch = new Scratch();

    private final Term term = new Term(1);

    @Test
    void aHeldPlaceStillLeadsToEveryLaterWriteAndAReleasedOneToNone() {
        Footprint reader = new Footprint(scratch);
        reader.read(7);
        Term.Link start = term.hold();
        commit(6);
        Term.Link rival = commit(7);
        commit(8);
        assertThat(term.conflict(start, reader)).isSameAs(rival);

        start.release();
        commit(9);
        assertThat(term.conflict(start, reader)).isNull();
    }

    private Term.Link commit(long written) {
        Term.Link link = new Term.Link(new long[] {written});
        term.append(link);
        term.markApplied(link);
        return link;
    }
}
