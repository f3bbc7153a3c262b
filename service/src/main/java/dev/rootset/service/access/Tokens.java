package dev.rootset.service.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Turns a bearer secret into rights. It keeps digests only, and compares with all of them in constant time. */
@Component
public final class Tokens {
    private static final String SCHEME = "Bearer ";

    private final List<Known> known;

    @Autowired
    public Tokens(Environment environment) {
        this(TokenSetting.readAll(environment));
    }

    private Tokens(List<TokenSetting> settings) {
        known = settings.stream()
                .map(token -> new Known(digest(token.secret()), token.grant()))
                .toList();
    }

    /** A single admin token, for a port that the server opens for its own use. */
    public static Tokens ofOneAdmin(String secret) {
        return new Tokens(List.of(new TokenSetting(secret, List.of(Rights.EVERY_HEAP), Access.ADMIN)));
    }

    /** Whether any token is set. If none is, every caller may do everything. */
    public boolean required() {
        return !known.isEmpty();
    }

    /**
     * The rights of every token with the presented secret, or a refusal as {@link ErrorCode#UNAUTHENTICATED}.
     *
     * @param authorization the whole header or metadata value, {@code Bearer SECRET}
     */
    public Rights authenticate(@Nullable String authorization) {
        if (!required()) {
            return Rights.ALL;
        }
        if (authorization == null || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
            throw new StoreException(ErrorCode.UNAUTHENTICATED, "send a token as 'Authorization: Bearer SECRET'");
        }
        byte[] presented = digest(authorization.substring(SCHEME.length()).strip());
        List<Rights.Grant> grants = new ArrayList<>(1);
        for (Known token : known) {
            if (MessageDigest.isEqual(token.digest, presented)) {
                grants.add(token.grant);
            }
        }
        if (grants.isEmpty()) {
            throw new StoreException(ErrorCode.UNAUTHENTICATED, "the token is not known here");
        }
        return new Rights(grants, presented);
    }

    private static byte[] digest(String secret) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(secret.getBytes(UTF_8));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    private static final class Known {
        final byte[] digest;
        final Rights.Grant grant;

        Known(byte[] digest, Rights.Grant grant) {
            this.digest = digest;
            this.grant = grant;
        }
    }
}
