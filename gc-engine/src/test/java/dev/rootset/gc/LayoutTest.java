package dev.rootset.gc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LayoutTest {
    @Test
    void equalLayoutsAreOneInstance() {
        assertThat(Layout.typed(0b0011, 4)).isSameAs(Layout.typed(0b0011, 4)).isNotSameAs(Layout.typed(0b0011, 3));
        assertThat(Layout.typed(-1, 64)).isSameAs(Layout.REFERENCES);
        assertThat(Layout.typed(0, 5)).isSameAs(Layout.POINTER_FREE);
    }

    @Test
    void aBitmapRepeats() {
        assertThat(LongStream.range(0, 9).filter(Layout.typed(0b010, 3)::follows))
                .containsExactly(1L, 4L, 7L);
    }

    @Test
    void bitsBeyondTheWordsAreRefused() {
        assertThatIllegalArgumentException().isThrownBy(() -> Layout.typed(0b100, 2));
        assertThatIllegalArgumentException().isThrownBy(() -> Layout.typed(0, 0));
        assertThatIllegalArgumentException().isThrownBy(() -> Layout.typed(1, 65));
    }
}
