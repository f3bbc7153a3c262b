package dev.rootset.service.access;

import dev.rootset.service.settings.SettingsException;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.UnboundConfigurationPropertiesException;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.core.env.Environment;

/** One entry of {@code rootset.tokens}. */
public record TokenSetting(
        @DefaultValue("") String secret,
        @DefaultValue(Rights.EVERY_HEAP) List<String> heaps,
        @DefaultValue("read") Access access) {

    private static final Pattern SECRET = Pattern.compile("[!-~]+");
    private static final Pattern HEAP = Pattern.compile("\\*|[a-z0-9][a-z0-9-]{0,62}");
    private static final String REMEDY = "Number the tokens from 0 with no gap. Give each a secret of visible ASCII"
            + " characters, heaps (names, or * for all) and access (read, write or admin).";

    /**
     * Spring's own binding errors quote values, and a misplaced secret may be any value. So each error here names the
     * property alone, and drops its cause. A misspelt key is an error, since ignoring it would widen the rights.
     */
    @SuppressWarnings("UnusedException")
    static List<TokenSetting> readAll(Environment environment) {
        List<TokenSetting> tokens;
        try {
            tokens = Binder.get(environment)
                    .bind(
                            "rootset.tokens",
                            Bindable.listOf(TokenSetting.class),
                            new NoUnboundElementsBindHandler(BindHandler.DEFAULT))
                    .orElseGet(List::of);
        } catch (BindException e) {
            throw invalid(culprits(e));
        }
        for (int i = 0; i < tokens.size(); i++) {
            TokenSetting token = tokens.get(i);
            if (!SECRET.matcher(token.secret()).matches()) {
                throw invalid("rootset.tokens[" + i + "].secret");
            }
            if (token.heaps.isEmpty() || !token.heaps.stream().allMatch(HEAP.asMatchPredicate())) {
                throw invalid("rootset.tokens[" + i + "].heaps");
            }
        }
        return tokens;
    }

    /** A secret that was read from a file often ends in a newline. */
    @Override
    public String secret() {
        return secret.strip();
    }

    Rights.Grant grant() {
        return new Rights.Grant(Set.copyOf(heaps), access);
    }

    @Override
    public String toString() {
        return access + " on " + heaps;
    }

    private static String culprits(BindException failure) {
        if (failure.getCause() instanceof UnboundConfigurationPropertiesException unbound) {
            return unbound.getUnboundProperties().stream()
                    .map(property -> property.getName().toString())
                    .collect(Collectors.joining(", "));
        }
        return failure.getName().toString();
    }

    private static SettingsException invalid(String property) {
        return new SettingsException("Missing, misplaced or not valid: " + property + ".", REMEDY);
    }
}
