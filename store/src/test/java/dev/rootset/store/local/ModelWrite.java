package dev.rootset.store.local;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import java.util.Collections;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A write, as the store takes it and as the model understands it. */
sealed interface ModelWrite {
    /** More than one stay under the commit lock takes on: of changed objects, and of changed roots. */
    int WIDE = 300;

    int FLOCK = 600;

    Write write();

    /** Why the store must refuse it in this state, or null. */
    ErrorCode refusal(ModelHeap heap);

    void apply(ModelHeap heap);

    /** An ETag, with the revision of the read that gave it. */
    record Seen(String etag, long revision, boolean whole) {}

    /** Puts a document with some text and some empty arrays. Its {@code next} is another root's value, if it has one. */
    record Put(String root, int number, int textChars, int arrays, String shared, Seen ifMatch) implements ModelWrite {
        @Override
        public Write write() {
            String next = shared == null ? "{'n':0,'list':[],'next':null}" : "{'$ref':'root:" + shared + "'}";
            String list = String.join(",", Collections.nCopies(arrays, "[]"));
            Body body = body(
                    "{'n':%d,'text':'%s','list':[%s],'next':%s}".formatted(number, "x".repeat(textChars), list, next));
            return new Write.PutRoot(
                    root, body, null, null, new Condition(ifMatch == null ? null : ifMatch.etag(), null));
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            if (ifMatch != null
                    && (heap.get(root, "") == null || heap.changedAt(root, ifMatch.whole()) > ifMatch.revision())) {
                return ErrorCode.PRECONDITION_FAILED;
            }
            return shared != null && heap.get(shared, "") == null ? ErrorCode.UNKNOWN_REFERENCE : null;
        }

        @Override
        public void apply(ModelHeap heap) {
            ModelHeap.Node list = new ModelHeap.Node(true);
            for (int i = 0; i < arrays; i++) {
                list.append(new ModelHeap.Node(true));
            }
            Object next = shared != null
                    ? heap.get(shared, "")
                    : numbered(0).with("list", new ModelHeap.Node(true)).with("next", ModelHeap.NULL);
            heap.bind(
                    root,
                    numbered(number)
                            .with("text", '"' + "x".repeat(textChars) + '"')
                            .with("list", list)
                            .with("next", next));
        }
    }

    record Delete(String root) implements ModelWrite {
        @Override
        public Write write() {
            return new Write.DeleteRoot(root, Condition.NONE);
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return heap.get(root, "") == null ? ErrorCode.NO_SUCH_ROOT : null;
        }

        @Override
        public void apply(ModelHeap heap) {
            heap.delete(root);
        }
    }

    record Append(String root, String path, int number) implements ModelWrite {
        @Override
        public Write write() {
            return patch(root, "[{'op':'add','path':'%s/list/-','value':%d}]".formatted(path, number));
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return failure(heap, root, heap.get(root, path + "/list") != null);
        }

        @Override
        public void apply(ModelHeap heap) {
            heap.edit(root, path + "/list").append(number);
        }
    }

    /** Tests the number of one node, and gives another, or the same, the next number. */
    record Carry(String from, String fromPath, int expected, String to, String toPath) implements ModelWrite {
        @Override
        public Write write() {
            return new Write.Batch(body("""
                    {'ops':[{'op':'patch','root':'%s','patch':[{'op':'test','path':'%s/n','value':%d}]},
                            {'op':'patch','root':'%s','patch':[{'op':'replace','path':'%s/n','value':%d}]}]}""".formatted(from, fromPath, expected, to, toPath, expected + 1)));
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            ErrorCode first = failure(heap, from, Objects.equals(heap.get(from, fromPath + "/n"), expected));
            return first != null ? first : failure(heap, to, heap.get(to, toPath + "/n") != null);
        }

        @Override
        public void apply(ModelHeap heap) {
            heap.edit(to, toPath).with("n", expected + 1);
        }
    }

    /** Points a root's {@code next} at a node below another root. */
    record Link(String root, String other, String path) implements ModelWrite {
        @Override
        public Write write() {
            return patch(root, "{'next':{'$ref':'root:%s#%s'}}".formatted(other, path));
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            if (heap.get(root, "") == null) {
                return ErrorCode.NO_SUCH_ROOT;
            }
            return heap.get(other, path) instanceof ModelHeap.Node ? null : ErrorCode.UNKNOWN_REFERENCE;
        }

        @Override
        public void apply(ModelHeap heap) {
            Object target = heap.get(other, path);
            if (!target.equals(heap.get(root, "/next"))) {
                heap.edit(root, "").with("next", target);
            }
        }
    }

    /** Stops sharing what a root's {@code next} reaches. */
    record Copy(String root) implements ModelWrite {
        @Override
        public Write write() {
            return patch(root, "[{'op':'copy','from':'/next','path':'/next'}]");
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return failure(heap, root, true);
        }

        @Override
        public void apply(ModelHeap heap) {
            Object copy = ModelHeap.deepCopy(heap.get(root, "/next"));
            heap.edit(root, "").with("next", copy);
        }
    }

    /** Puts the root {@code wide}, an array of many nodes. */
    record PutWide() implements ModelWrite {
        @Override
        public Write write() {
            String array = "[" + String.join(",", Collections.nCopies(WIDE, "{'n':0}")) + "]";
            return new Write.PutRoot("wide", body(array), null, null, Condition.NONE);
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return null;
        }

        @Override
        public void apply(ModelHeap heap) {
            ModelHeap.Node array = new ModelHeap.Node(true);
            IntStream.range(0, WIDE).forEach(_ -> array.append(numbered(0)));
            heap.bind("wide", array);
        }
    }

    /** Gives each of those nodes the number of the one before it. */
    record ShiftWide(int first) implements ModelWrite {
        @Override
        public Write write() {
            StringJoiner ops = new StringJoiner(",", "[", ",{'op':'replace','path':'/0/n','value':" + first + "}]");
            for (int i = WIDE - 1; i > 0; i--) {
                ops.add("{'op':'copy','from':'/%d/n','path':'/%d/n'}".formatted(i - 1, i));
            }
            return patch("wide", ops.toString());
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return failure(heap, "wide", true);
        }

        @Override
        public void apply(ModelHeap heap) {
            for (int i = WIDE - 1; i >= 0; i--) {
                heap.edit("wide", "/" + i).with("n", i == 0 ? first : heap.get("wide", "/" + (i - 1) + "/n"));
            }
        }
    }

    /** Points the roots {@code f0}, {@code f1} and so on, from one up to another, at nodes with a number. */
    record PutFlock(int from, int to, int number) implements ModelWrite {
        @Override
        public Write write() {
            return new Write.Batch(body(IntStream.range(from, to)
                    .mapToObj(i -> "{'op':'put','root':'f%d','value':{'n':%d}}".formatted(i, number))
                    .collect(Collectors.joining(",", "{'ops':[", "]}"))));
        }

        @Override
        public ErrorCode refusal(ModelHeap heap) {
            return null;
        }

        @Override
        public void apply(ModelHeap heap) {
            IntStream.range(from, to).forEach(i -> heap.bind("f" + i, numbered(number)));
        }
    }

    private static ModelHeap.Node numbered(int number) {
        return new ModelHeap.Node(false).with("n", number);
    }

    private static ErrorCode failure(ModelHeap heap, String root, boolean patchFits) {
        return heap.get(root, "") == null ? ErrorCode.NO_SUCH_ROOT : patchFits ? null : ErrorCode.PATCH_FAILED;
    }

    private static Write patch(String root, String patch) {
        return new Write.Patch(new Target.Root(root), Write.PatchKind.BY_SHAPE, body(patch), Condition.NONE);
    }

    private static Body body(String json) {
        return Requests.graph(json.replace('\'', '"'));
    }
}
