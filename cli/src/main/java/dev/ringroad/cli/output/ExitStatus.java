package dev.ringroad.cli.output;

/** What a command exits with, unless it is 0. */
public final class ExitStatus {
    public static final int FAILED = 1;
    public static final int BAD_USAGE = 2;
    public static final int THRESHOLD = 3;

    private ExitStatus() {}
}
