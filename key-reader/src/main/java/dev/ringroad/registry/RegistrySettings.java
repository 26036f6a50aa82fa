package dev.ringroad.registry;

import dev.ringroad.config.NameSuggester;
import dev.ringroad.text.Failure;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigDef.Range;
import org.apache.kafka.common.config.ConfigDef.ValidString;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigValue;
import org.apache.kafka.common.config.types.Password;

/** The registry client's settings. As in Confluent's clients, each may have {@code schema.registry.} before its name. */
public final class RegistrySettings {
    static final String PREFIX = "schema.registry.";

    private static final Importance ANY = Importance.MEDIUM;
    private static final ConfigDef DEFINITIONS = new ConfigDef()
            .define(
                    "url",
                    ConfigDef.Type.PASSWORD,
                    "",
                    ANY,
                    "Comma-separated URLs, tried in turn. They may hold credentials.")
            .define(
                    "basic.auth.credentials.source",
                    ConfigDef.Type.STRING,
                    null,
                    ValidString.in(null, "URL", "USER_INFO", "SASL_INHERIT"),
                    ANY,
                    "Where the user and password are.")
            .define("basic.auth.user.info", ConfigDef.Type.PASSWORD, "", ANY, "user:password")
            .define(
                    "bearer.auth.credentials.source",
                    ConfigDef.Type.STRING,
                    null,
                    ValidString.in(null, "STATIC_TOKEN", "OAUTHBEARER", "SASL_OAUTHBEARER_INHERIT", "CUSTOM"),
                    ANY,
                    "Where the token comes from.")
            .define("bearer.auth.token", ConfigDef.Type.PASSWORD, "", ANY, "A static token.")
            .define("bearer.auth.issuer.endpoint.url", ConfigDef.Type.STRING, "", ANY, "The OAuth token endpoint.")
            .define("bearer.auth.client.id", ConfigDef.Type.STRING, "", ANY, "The OAuth client.")
            .define("bearer.auth.client.secret", ConfigDef.Type.PASSWORD, "", ANY, "Its secret.")
            .define("bearer.auth.scope", ConfigDef.Type.STRING, "", ANY, "The scope to ask for.")
            .define("bearer.auth.logical.cluster", ConfigDef.Type.STRING, "", ANY, "Sent as target-sr-cluster.")
            .define(
                    "bearer.auth.identity.pool.id",
                    ConfigDef.Type.STRING,
                    "",
                    ANY,
                    "Sent as Confluent-Identity-Pool-Id.")
            .define(
                    "http.connect.timeout.ms",
                    ConfigDef.Type.INT,
                    5_000,
                    Range.atLeast(1),
                    ANY,
                    "The wait for a connection.")
            .define(
                    "http.read.timeout.ms",
                    ConfigDef.Type.INT,
                    10_000,
                    Range.atLeast(1),
                    ANY,
                    "The wait for a whole answer.")
            .define("max.retries", ConfigDef.Type.INT, 3, Range.atLeast(0), ANY, "Retries of one URL before the next.")
            .define(
                    "retries.wait.ms",
                    ConfigDef.Type.INT,
                    1_000,
                    Range.atLeast(1),
                    ANY,
                    "The first wait between retries.")
            .define(
                    "retries.max.wait.ms",
                    ConfigDef.Type.INT,
                    20_000,
                    Range.atLeast(1),
                    ANY,
                    "The longest wait between retries.")
            .define(
                    "max.schemas.per.subject",
                    ConfigDef.Type.INT,
                    1_000,
                    Range.atLeast(1),
                    ANY,
                    "How many schemas are kept in memory.")
            .define("proxy.host", ConfigDef.Type.STRING, "", ANY, "An HTTP proxy on the way to the registry.")
            .define("proxy.port", ConfigDef.Type.INT, -1, Range.between(-1, 65_535), ANY, "Its port.")
            .withClientSslSupport();

    /** These tune Confluent's client, and change nothing about which schema is read or who reads it. */
    private static final Set<String> IGNORED = Set.of(
            "url.randomize",
            "bearer.auth.cache.expiry.buffer.seconds",
            "bearer.auth.scope.claim.name",
            "bearer.auth.sub.claim.name",
            "bearer.auth.custom.provider.class",
            "missing.cache.size",
            "missing.id.cache.ttl.sec",
            "missing.version.cache.ttl.sec",
            "missing.schema.cache.ttl.sec");

    private final Map<String, Object> values;
    private final Map<String, String> sasl;

    /** Picks the client's settings out of many. Bad ones go to {@code problems}, and their defaults stand in. */
    public RegistrySettings(Map<String, String> all, Consumer<String> problems) {
        Map<String, String> own = new HashMap<>();
        new TreeMap<>(all).forEach((name, value) -> {
            String bare = name.startsWith(PREFIX) ? name.substring(PREFIX.length()) : name;
            if (IGNORED.contains(bare)) {
                return;
            }
            if (owns(name) && !DEFINITIONS.names().contains(bare)) {
                problems.accept(
                        "Unknown setting " + name + "; did you mean " + name.substring(0, name.length() - bare.length())
                                + NameSuggester.nearest(bare, DEFINITIONS.names()) + "?");
            } else if (owns(name)) {
                own.put(bare, value);
            }
        });
        for (ConfigValue checked : DEFINITIONS.validate(own)) {
            checked.errorMessages().stream().findFirst().ifPresent(problem -> {
                problems.accept(problem);
                own.remove(checked.name());
            });
        }
        values = DEFINITIONS.parse(own);
        sasl = new HashMap<>(all);
        sasl.keySet().removeIf(name -> !name.startsWith("sasl."));
        try {
            if (!urls().isEmpty()) {
                Credentials.check(this);
                Tls.context(this);
                proxy();
            }
        } catch (ConfigException e) {
            problems.accept(Failure.reason(e));
        }
    }

    /** Returns whether a setting is this client's. An {@code ssl.*} one is Kafka's unless it has the prefix. */
    public static boolean owns(String name) {
        return name.startsWith(PREFIX)
                || IGNORED.contains(name)
                || name.startsWith("basic.auth.")
                || name.startsWith("bearer.auth.")
                || (DEFINITIONS.names().contains(name) && !name.startsWith("ssl.") && !name.equals("url"));
    }

    /** Returns the registry, if one is set. */
    public Optional<Registry> connect() {
        return urls().isEmpty() ? Optional.empty() : Optional.of(new RestRegistry(new RestClient(this)));
    }

    public int cacheSize() {
        return number("max.schemas.per.subject");
    }

    List<URI> urls() {
        return Arrays.stream(text("url").split(",", -1))
                .filter(url -> !url.isBlank())
                .map(url -> url(PREFIX + "url", url.strip().replaceFirst("/+$", "")))
                .toList();
    }

    static URI url(String setting, String text) {
        try {
            URI url = new URI(text);
            if (text.matches("https?://[^/?#]*[/?#].*@.*")) {
                // The rest of the password would pass for a path, and be shown as one.
                throw new ConfigException(setting
                        + " has '/', '?' or '#' in its credentials; percent-encode them, or use basic.auth.user.info");
            }
            if (text.matches("https?://.+") && url.getHost() != null && url.getPort() <= 65_535) {
                return url;
            }
        } catch (URISyntaxException e) {
            // Its message quotes the URL, which may hold a password.
            throw new ConfigException(setting + " is not a URL: " + e.getReason());
        }
        throw new ConfigException(
                setting + " takes URLs such as http://registry:8081, with no underscore in the host name");
    }

    /** Returns a setting's text, secret or not, or "" if it is not set. */
    String text(String name) {
        Object value = values.get(name);
        return value == null ? "" : value instanceof Password secret ? secret.value() : value.toString();
    }

    int number(String name) {
        return Integer.parseInt(text(name));
    }

    /** Returns one of the Kafka client's {@code sasl.*} settings, or "". */
    String sasl(String name) {
        return sasl.getOrDefault(name, "");
    }

    Optional<InetSocketAddress> proxy() {
        String host = text("proxy.host");
        if (host.isEmpty()) {
            return Optional.empty();
        }
        if (number("proxy.port") < 1 || host.matches(".*[/@].*")) {
            throw new ConfigException(
                    "The registry's proxy takes a host name alone in proxy.host, and its port in proxy.port");
        }
        return Optional.of(InetSocketAddress.createUnresolved(host, number("proxy.port")));
    }

    Map<String, Object> values() {
        return values;
    }
}
