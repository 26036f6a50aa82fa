package dev.ringroad.registry;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.SaslConfigs;
import org.apache.kafka.common.config.types.Password;

/** What OAuth's client credentials grant needs. */
record OauthClient(URI issuer, String id, Password secret, String scope, String identityPool) {
    static final String INHERIT = "SASL_OAUTHBEARER_INHERIT";
    static final String IDENTITY_POOL = "bearer.auth.identity.pool.id";

    private static final String ISSUER = "bearer.auth.issuer.endpoint.url";
    private static final String ID = "bearer.auth.client.id";
    private static final String SECRET = "bearer.auth.client.secret";
    private static final String SCOPE = "bearer.auth.scope";

    /** Reads the registry's own settings. When inheriting, Kafka's fill the gaps, and then the JAAS options do. */
    static OauthClient of(RegistrySettings settings, String source) {
        boolean inherits = source.equals(INHERIT);
        UnaryOperator<String> sasl = name -> inherits ? settings.sasl(name) : "";
        Jaas jaas = new Jaas(sasl.apply(SaslConfigs.SASL_JAAS_CONFIG));
        String issuer = firstGiven(settings.text(ISSUER), sasl.apply(SaslConfigs.SASL_OAUTHBEARER_TOKEN_ENDPOINT_URL));
        String id = firstGiven(
                settings.text(ID),
                sasl.apply(SaslConfigs.SASL_OAUTHBEARER_CLIENT_CREDENTIALS_CLIENT_ID),
                jaas.option("clientId"));
        String secret = firstGiven(
                settings.text(SECRET),
                sasl.apply(SaslConfigs.SASL_OAUTHBEARER_CLIENT_CREDENTIALS_CLIENT_SECRET),
                jaas.option("clientSecret"));
        List<String> missing = Stream.of(Map.entry(ISSUER, issuer), Map.entry(ID, id), Map.entry(SECRET, secret))
                .filter(setting -> setting.getValue().isEmpty())
                .map(Map.Entry::getKey)
                .toList();
        if (!missing.isEmpty()) {
            throw new ConfigException("Registry credentials from " + source + " need " + String.join(", ", missing)
                    + (inherits ? ", which the sasl.* settings do not give. Client assertions are not supported" : ""));
        }
        return new OauthClient(
                RegistrySettings.url(ISSUER, issuer),
                id,
                new Password(secret),
                firstGiven(settings.text(SCOPE), sasl.apply(SaslConfigs.SASL_OAUTHBEARER_SCOPE), jaas.option("scope")),
                firstGiven(settings.text(IDENTITY_POOL), jaas.option("extension_identityPoolId")));
    }

    private static String firstGiven(String... values) {
        return Stream.of(values).filter(value -> !value.isEmpty()).findFirst().orElse("");
    }
}
