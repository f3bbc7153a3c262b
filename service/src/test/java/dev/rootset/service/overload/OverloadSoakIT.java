package dev.rootset.service.overload;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@link Overload} with bodies at the limit, millions of objects, and a crowd of each shape. */
@Tag("soak")
class OverloadSoakIT extends Overload {
    OverloadSoakIT() {
        super(new Scale(64 * MIB, 4 * MIB, 117, 40, 1_000_000), "-XX:TieredStopAtLevel=4");
    }

    @ParameterizedTest
    @EnumSource
    void aCrowdOfOneShape(Shape shape) throws Exception {
        aCrowdOf(shape);
    }
}
