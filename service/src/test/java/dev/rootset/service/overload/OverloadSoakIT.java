package dev.rootset.service.overload;

import org.junit.jupiter.api.Tag;

/** {@link Overload} with larger bodies, larger crowds and a million objects. */
@Tag("soak")
class OverloadSoakIT extends Overload {
    OverloadSoakIT() {
        super(new Scale(16 * MIB, 4 * MIB, 117, 40, 1_000_000), "-XX:TieredStopAtLevel=4");
    }
}
