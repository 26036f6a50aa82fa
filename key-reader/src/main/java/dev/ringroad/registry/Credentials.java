package dev.ringroad.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.SaslConfigs;
import org.jspecify.annotations.Nullable;

/** Adds basic or bearer authentication to requests, and fetches OAuth tokens as they run out. */
final class Credentials {
    private static final String BASIC = "basic.auth.credentials.source";
    private static final String BEARER = "bearer.auth.credentials.source";
    private static final String USER_INFO = "basic.auth.user.info";
    private static final String TOKEN = "bearer.auth.token";

    private static final Pattern TOKEN_FORM = Pattern.compile("[!-~]+");

    private final RegistrySettings settings;
    private final Http http;
    private final @Nullable OauthClient oauth;
    private String token = "";
    private Instant renewAt = Instant.MIN;

    Credentials(RegistrySettings settings, Http http) {
        this.settings = settings;
        this.http = http;
        this.oauth = oauth(settings);
    }

    static void check(RegistrySettings settings) {
        if (!settings.text(BASIC).isEmpty() && !settings.text(BEARER).isEmpty()) {
            throw new ConfigException(BASIC + " and " + BEARER + " are both set; remove one");
        }
        String source = source(settings);
        List<String> needed = switch (source) {
            case "USER_INFO" -> List.of(USER_INFO);
            case "STATIC_TOKEN" -> List.of(TOKEN);
            case "CUSTOM" ->
                throw new ConfigException(BEARER
                        + "=CUSTOM needs Confluent's own client, which this is not; use STATIC_TOKEN, OAUTHBEARER or "
                        + OauthClient.INHERIT);
            default -> List.of();
        };
        if (needed.stream().anyMatch(name -> settings.text(name).isEmpty())) {
            throw new ConfigException("Registry credentials from " + source + " need " + String.join(", ", needed));
        }
        if (source.equals("STATIC_TOKEN")
                && !TOKEN_FORM.matcher(settings.text(TOKEN)).matches()) {
            throw new ConfigException(TOKEN + " holds a space or a character that no token has; give the token alone");
        }
        oauth(settings);
        if (source.equals("SASL_INHERIT")) {
            inherited(settings);
        }
    }

    void addTo(HttpRequest.Builder request, URI registry) throws IOException {
        String authorization = switch (source(settings)) {
            case "USER_INFO" -> basic(settings.text(USER_INFO));
            case "SASL_INHERIT" -> basic(inherited(settings));
            case "STATIC_TOKEN" -> "Bearer " + settings.text(TOKEN);
            case "OAUTHBEARER", OauthClient.INHERIT -> "Bearer " + token(requireNonNull(oauth));
            default -> registry.getUserInfo() == null ? "" : basic(registry.getUserInfo());
        };
        Map.of(
                        "Authorization",
                        authorization,
                        "target-sr-cluster",
                        settings.text("bearer.auth.logical.cluster"),
                        "Confluent-Identity-Pool-Id",
                        oauth == null ? settings.text(OauthClient.IDENTITY_POOL) : oauth.identityPool())
                .forEach((header, value) -> {
                    if (!value.isEmpty()) {
                        request.header(header, value);
                    }
                });
    }

    /** Drops a token that the registry refused. */
    synchronized void refused() {
        renewAt = Instant.MIN;
    }

    /** Without a named source, whichever credentials are given count. */
    private static String source(RegistrySettings settings) {
        String named = settings.text(BASIC) + settings.text(BEARER);
        if (!named.isEmpty()) {
            return named;
        }
        return !settings.text(USER_INFO).isEmpty()
                ? "USER_INFO"
                : !settings.text(TOKEN).isEmpty() ? "STATIC_TOKEN" : "URL";
    }

    private static @Nullable OauthClient oauth(RegistrySettings settings) {
        String source = source(settings);
        return source.equals("OAUTHBEARER") || source.equals(OauthClient.INHERIT)
                ? OauthClient.of(settings, source)
                : null;
    }

    private synchronized String token(OauthClient client) throws IOException {
        if (Instant.now().isAfter(renewAt)) {
            String scope = client.scope();
            Http.Answer answer = http.send(HttpRequest.newBuilder(client.issuer())
                    .header(
                            "Authorization",
                            basic(client.id() + ":" + client.secret().value()))
                    .header("Content-Type", "application/x-www-form-urlencoded")
                    .POST(HttpRequest.BodyPublishers.ofString("grant_type=client_credentials"
                            + (scope.isEmpty() ? "" : "&scope=" + URLEncoder.encode(scope, UTF_8)))));
            token = answer.json().path("access_token").asText();
            if (answer.status() != 200 || !TOKEN_FORM.matcher(token).matches()) {
                throw new IOException(
                        "the token issuer gave status " + answer.status() + " and no token; check bearer.auth.*");
            }
            renewAt = Instant.now().plusSeconds(answer.json().path("expires_in").asInt(300) / 2);
        }
        return token;
    }

    private static String inherited(RegistrySettings settings) {
        Jaas jaas = new Jaas(settings.sasl(SaslConfigs.SASL_JAAS_CONFIG));
        if (jaas.option("username").isEmpty() || jaas.option("password").isEmpty()) {
            throw new ConfigException(
                    "Registry credentials from SASL_INHERIT need a username and a password in sasl.jaas.config");
        }
        return jaas.option("username") + ":" + jaas.option("password");
    }

    private static String basic(String userInfo) {
        return "Basic " + Base64.getEncoder().encodeToString(userInfo.getBytes(UTF_8));
    }
}
