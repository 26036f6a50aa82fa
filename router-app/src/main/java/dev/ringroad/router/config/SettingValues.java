package dev.ringroad.router.config;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.ringroad.config.NameSuggester;
import dev.ringroad.settings.Problems;
import dev.ringroad.settings.SettingsFile;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the texts of {@link RouterSetting}s into values. A bad one is noted, and its default stands in for it. */
final class SettingValues {
    private final Map<String, String> settings;
    private final Problems problems;

    SettingValues(Map<String, String> settings, Problems problems) {
        this.settings = settings;
        this.problems = problems;
        List<String> known = Arrays.stream(RouterSetting.values())
                .map(RouterSetting::toString)
                .toList();
        for (String name : settings.keySet()) {
            if (name.toLowerCase(Locale.ROOT).startsWith(RouterSetting.PREFIX) && !known.contains(name)) {
                problems.setting(
                        "Unknown setting " + name + "; did you mean " + NameSuggester.nearest(name, known) + "?");
            }
        }
    }

    /** Returns the entries of a required list, or nothing if it is not set. */
    Optional<List<String>> list(RouterSetting setting) {
        String text = settings.get(setting.toString());
        if (text == null) {
            problems.setting(setting + " is not set. " + setting.meaning().replace("`", ""));
            return Optional.empty();
        }
        return Optional.of(Arrays.stream(text.split(",", -1))
                .map(SettingsFile::trim)
                .filter(entry -> !entry.isEmpty())
                .toList());
    }

    /** Parses a setting. The parser refuses a text with an {@link IllegalArgumentException} that gives the fix. */
    <T> T get(RouterSetting setting, Function<String, T> parser) {
        String text = settings.getOrDefault(setting.toString(), "");
        if (!text.isEmpty()) {
            try {
                if (text.matches("([\"']).*\\1")) {
                    throw new IllegalArgumentException("quotes would be part of the value, so remove them");
                }
                return parser.apply(text);
            } catch (IllegalArgumentException e) {
                // A URL may hold a password.
                problems.setting(setting + (setting == RouterSetting.WORKER_HEALTH_URL ? "" : "=" + text)
                        + " cannot work: " + e.getMessage());
            }
        }
        return parser.apply(requireNonNull(setting.defaultValue()));
    }

    <T> Optional<T> unlessOff(RouterSetting setting, Function<String, T> parser) {
        return get(setting, text -> text.equalsIgnoreCase("off") ? Optional.empty() : Optional.of(parser.apply(text)));
    }

    <T> T oneOf(RouterSetting setting, List<T> choices) {
        return get(
                setting,
                text -> choices.stream()
                        .filter(choice -> choice.toString().equalsIgnoreCase(text))
                        .findFirst()
                        .orElseThrow(() -> new IllegalArgumentException("use one of " + choices)));
    }

    static long positive(String text) {
        if (!text.matches("0*[1-9][0-9]{0,14}")) {
            throw new IllegalArgumentException("use a whole number from 1, with no unit");
        }
        return Long.parseLong(text);
    }

    static Set<String> schemaIds(String text) {
        Set<String> ids = Arrays.stream(text.split(",", -1))
                .map(id -> id.strip().toLowerCase(Locale.ROOT))
                .collect(toUnmodifiableSet());
        if (!ids.stream().allMatch(id -> id.matches("[0-9]{1,10}|[0-9a-f-]{36}"))) {
            throw new IllegalArgumentException("use schema ids or GUIDs, as the log shows them");
        }
        return ids;
    }

    static InetSocketAddress address(String text) {
        Matcher matcher = Pattern.compile("(.+):([0-9]{1,5})").matcher(text);
        if (!matcher.matches() || Integer.parseInt(matcher.group(2)) > 65_535) {
            throw new IllegalArgumentException("use host:port, such as 127.0.0.1:8080");
        }
        return InetSocketAddress.createUnresolved(matcher.group(1), Integer.parseInt(matcher.group(2)));
    }

    static String urlTemplate(String text) {
        try {
            URI url = new URI(text.replace("{topic}", "topic"));
            if (text.matches("https?://.+") && url.getHost() != null) {
                return text;
            }
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException("it is not a URL: " + e.getReason(), e);
        }
        throw new IllegalArgumentException("use an http or https URL, such as http://{topic}:8080/health");
    }
}
