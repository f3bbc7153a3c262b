package dev.rootset.service.overload;

import org.junit.jupiter.api.Tag;

/** The quick form of {@link Overload}. */
@Tag("slow")
class OverloadIT extends Overload {
    OverloadIT() {
        super(new Scale(MIB + 1_000, MIB + 1_000, 39, 8, 150_000));
    }
}
