package dev.rootset.service.settings;

/** The server cannot start as it is set up. Shown as a cause and a remedy, with no stack trace. */
public final class SettingsException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final String remedy;

    public SettingsException(String cause, String remedy) {
        super(cause);
        this.remedy = remedy;
    }

    public SettingsException(Exception cause, String remedy) {
        super(cause.getMessage(), cause);
        this.remedy = remedy;
    }

    public String remedy() {
        return remedy;
    }
}
