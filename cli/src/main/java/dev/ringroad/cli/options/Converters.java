package dev.ringroad.cli.options;

import dev.ringroad.key.KeySpec;
import dev.ringroad.traffic.diagnosis.Scheme;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses the arguments that are more than a word or a number. */
public final class Converters {
    private Converters() {}

    /** A span such as {@code 90s}, {@code 15m}, {@code 6h} or {@code 7d}. */
    public static final class Span implements ITypeConverter<Duration> {
        private static final Pattern FORM = Pattern.compile("([0-9]{1,6})([smhd])");

        @Override
        public Duration convert(String text) {
            Matcher span = FORM.matcher(text);
            if (!span.matches()) {
                throw new TypeConversionException("use a span such as 90s, 15m, 6h or 7d");
            }
            return Duration.parse((span.group(2).equals("d") ? "P" : "PT") + text);
        }
    }

    /** A span before now, a date in UTC, or a time with its offset. */
    public static final class Time implements ITypeConverter<Instant> {
        @Override
        public Instant convert(String text) {
            try {
                if (Span.FORM.matcher(text).matches()) {
                    return Instant.now().minus(new Span().convert(text));
                }
                if (text.matches("[0-9]{12,14}")) {
                    return Instant.ofEpochMilli(Long.parseLong(text));
                }
                return OffsetDateTime.parse(text.contains("T") ? text : text + "T00:00Z")
                        .toInstant();
            } catch (DateTimeException e) {
                throw new TypeConversionException(
                        "use a span before now (6h, 7d), a UTC date (2026-03-01), a time with its zone (2026-03-01T09:00Z) or epoch milliseconds");
            }
        }
    }

    /** A percentage, as a fraction. The sign is required, since 0.1 could mean either. */
    public static final class Percent implements ITypeConverter<Double> {
        @Override
        public Double convert(String text) {
            if (!text.matches("100%|[0-9]{1,2}(\\.[0-9]+)?%")) {
                throw new TypeConversionException("use a percentage from 0% to 100%, with its sign");
            }
            return new BigDecimal(text.replace("%", "")).movePointLeft(2).doubleValue();
        }
    }

    public static final class Key implements ITypeConverter<KeySpec> {
        @Override
        public KeySpec convert(String text) {
            try {
                return KeySpec.parse(text);
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(String.valueOf(e.getMessage()));
            }
        }
    }

    /** A strategy of replay that any topic can take. */
    public static final class Strategy implements ITypeConverter<Scheme.Kind> {
        @Override
        public Scheme.Kind convert(String text) {
            return Arrays.stream(Scheme.Kind.values())
                    .filter(kind -> kind != Scheme.Kind.REDIS && kind.toString().equals(text))
                    .findFirst()
                    .orElseThrow(() -> new TypeConversionException("use modulo, ring, ring-adopted or vnodes"));
        }
    }
}
