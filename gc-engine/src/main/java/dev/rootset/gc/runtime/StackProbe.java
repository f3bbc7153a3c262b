package dev.rootset.gc.runtime;

import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Overflows the caller's stack now, while nothing is half done, if a slow path might overflow it later.
 *
 * <p>It calls a method whose frame has 32 KB of locals. The interpreter checks that such a frame fits. Compiled code
 * does too, with one store for each page, in case it has to fall back to the interpreter. So the probe takes
 * nanoseconds, where recursing that deep would take microseconds. Java source cannot ask for such a frame, so the method
 * is generated.
 */
final class StackProbe {
    private static final int LOCALS = 4096;

    // Not final, or the compiler could inline it and make every caller's callers check for so large a frame.
    @SuppressWarnings("FieldCanBeFinal")
    private static MethodHandle largeFrame = generate();

    private StackProbe() {}

    /** Throws {@link StackOverflowError} unless the stack has room for the engine's slow paths. */
    static void check() {
        try {
            largeFrame.invokeExact(1);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new IllegalStateException("the stack probe threw", e);
        }
    }

    private static MethodHandle generate() {
        MethodTypeDesc type = MethodTypeDesc.of(ConstantDescs.CD_void, ConstantDescs.CD_int);
        byte[] bytes = ClassFile.of()
                .build(
                        ClassDesc.of(StackProbe.class.getName() + "Frame"),
                        owner -> owner.withMethodBody("run", type, ClassFile.ACC_STATIC, StackProbe::writeBody));
        try {
            MethodHandles.Lookup lookup = MethodHandles.lookup().defineHiddenClass(bytes, true);
            return lookup.findStatic(lookup.lookupClass(), "run", MethodType.methodType(void.class, int.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the stack probe cannot be made", e);
        }
    }

    /** {@code local = 1 / argument}. The division is the place at which compiled code could have to fall back. */
    private static void writeBody(CodeBuilder code) {
        code.iconst_1().iload(0).idiv().istore(LOCALS - 1).return_();
    }
}
