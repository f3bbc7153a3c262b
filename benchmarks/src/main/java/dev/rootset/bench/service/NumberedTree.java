package dev.rootset.bench.service;

/**
 * A tree of small objects, four children to a parent, numbered from 0 level by level. Each object has its number under
 * {@code n}, a name, and its children under {@code c0} to {@code c3}.
 */
record NumberedTree(int objects) {
    private static final int CHILDREN = 4;

    static int child(int node, int index) {
        return CHILDREN * node + 1 + index;
    }

    /** The JSON Pointer from the top to an object. */
    static String pointer(int node) {
        StringBuilder pointer = new StringBuilder();
        for (int below = node; below > 0; below = (below - 1) / CHILDREN) {
            pointer.insert(0, "/c" + (below - 1) % CHILDREN);
        }
        return pointer.toString();
    }

    int childCount(int node) {
        return Math.clamp(objects - child(node, 0), 0, CHILDREN);
    }

    /** The objects from this number on have no children. */
    int firstLeaf() {
        return Math.ceilDiv(objects - 1, CHILDREN);
    }

    String json() {
        return encode(0, new StringBuilder()).toString();
    }

    private StringBuilder encode(int node, StringBuilder json) {
        json.append("{\"n\":")
                .append(node)
                .append(",\"name\":\"node")
                .append(node)
                .append('"');
        for (int i = 0; i < childCount(node); i++) {
            encode(child(node, i), json.append(",\"c").append(i).append("\":"));
        }
        return json.append('}');
    }
}
