package dev.rootset.service.grpc.graph;

import dev.rootset.store.graph.GraphKeys;
import dev.rootset.store.graph.GraphSource.Token;

/**
 * The first byte of each item on a tape. Tapes pass between the nodes of a cluster, so a code never changes its meaning.
 *
 * <p>A <em>string</em> follows its mark in pieces. Each piece begins with a varint that holds twice its length, plus one
 * if another piece follows. A piece of text ends between two characters.
 */
enum Mark {
    START_OBJECT(0, Token.START_OBJECT),
    END_OBJECT(1, Token.END_OBJECT),
    START_ARRAY(2, Token.START_ARRAY),
    END_ARRAY(3, Token.END_ARRAY),
    /** Starts the array of a table, whose elements a refusal names by their index. */
    START_TABLE(4, Token.START_ARRAY),
    /** A string follows: the key as it is stored, in WTF-8. */
    KEY(5, Token.KEY),
    ID(6, GraphKeys.ID),
    REF(7, GraphKeys.REF),
    VALUES(8, GraphKeys.VALUES),
    WEAK(9, GraphKeys.WEAK),
    BLOB(10, GraphKeys.BLOB),
    /** A string follows, in WTF-8. */
    TEXT(11, Token.STRING),
    /** A string follows: the contents of a blob. */
    BYTES(12, Token.STRING),
    /** A zigzag varint follows. */
    INTEGER(13, Token.NUMBER),
    /** A string follows: a well-formed JSON number. */
    NUMBER(14, Token.NUMBER),
    TRUE(15, Token.TRUE),
    FALSE(16, Token.FALSE),
    NULL(17, Token.NULL),
    /** A string follows: the client's JSON for an op of a batch. The tokens are that JSON's, not this mark's. */
    JSON(18, Token.NULL);

    private static final Mark[] BY_CODE = new Mark[values().length];

    static {
        for (Mark mark : values()) {
            BY_CODE[mark.code] = mark;
        }
    }

    final int code;
    final Token token;

    /** The key of the graph format that this mark stands for, or empty if it stands for none. */
    final String keyword;

    Mark(int code, Token token) {
        this.code = code;
        this.token = token;
        this.keyword = "";
    }

    Mark(int code, String keyword) {
        this.code = code;
        this.token = Token.KEY;
        this.keyword = keyword;
    }

    static Mark of(int code) {
        return BY_CODE[code];
    }
}
