package dev.ringroad.registry;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.SelfSignedCertificate;
import dev.ringroad.testkit.StubHttpServer;
import dev.ringroad.testkit.StubHttpServer.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegistryClientTest {
    private static final SchemaId ID = new SchemaId(7, null, "a/b-value");

    @AutoClose
    private final StubHttpServer server = new StubHttpServer(request -> Reply.JSON_SCHEMA);

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            basic.auth.credentials.source=USER_INFO basic.auth.user.info=me:pw                 | Basic bWU6cHc=
            schema.registry.basic.auth.user.info=me:pw                                         | Basic bWU6cHc=
            basic.auth.credentials.source=SASL_INHERIT sasl.jaas.config=username='me',password='pw'; | Basic bWU6cHc=
            bearer.auth.credentials.source=STATIC_TOKEN bearer.auth.token=t0ken                | Bearer t0ken
            """)
    void sendsCredentials(String settings, String header) {
        assertThat(connect(server.url(), settings).find(ID)).isPresent();
        assertThat(server.requests())
                .containsExactly(new StubHttpServer.Request("/schemas/ids/7?subject=a%2Fb-value", header));
    }

    @Test
    void keepsAnOauthTokenUntilItIsRefused() {
        AtomicInteger issued = new AtomicInteger();
        try (StubHttpServer issuer = new StubHttpServer(request ->
                new Reply(200, "{\"access_token\":\"t" + issued.incrementAndGet() + "\",\"expires_in\":3600}"))) {
            Registry registry = connect(
                    server.url(),
                    "bearer.auth.credentials.source=OAUTHBEARER bearer.auth.client.id=me bearer.auth.client.secret=pw bearer.auth.issuer.endpoint.url="
                            + issuer.url());
            registry.find(ID);
            server.answer(
                    request -> request.authorization().equals("Bearer t2") ? Reply.JSON_SCHEMA : new Reply(401, "no"));
            assertThatThrownBy(() -> registry.find(ID)).isInstanceOf(Registry.Unavailable.class);
            assertThat(registry.find(ID)).isPresent();
            assertThat(issuer.requests())
                    .hasSize(2)
                    .allMatch(request -> request.authorization().equals("Basic bWU6cHc="));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sasl.jaas.config=clientId='me',clientSecret=pw;",
                "sasl.jaas.config=clientId='other',clientSecret=\"p\\w\"; bearer.auth.client.id=me",
                "sasl.oauthbearer.client.credentials.client.id=me sasl.oauthbearer.client.credentials.client.secret=pw"
            })
    void inheritsKafkasOauthClient(String client) {
        try (StubHttpServer issuer = new StubHttpServer(request -> new Reply(200, "{\"access_token\":\"t\"}"))) {
            connect(
                            server.url(),
                            client
                                    + " bearer.auth.credentials.source=SASL_OAUTHBEARER_INHERIT sasl.oauthbearer.token.endpoint.url="
                                    + issuer.url())
                    .find(ID);
            assertThat(issuer.requests())
                    .map(StubHttpServer.Request::authorization)
                    .containsExactly("Basic bWU6cHc=");
            assertThat(server.requests())
                    .map(StubHttpServer.Request::authorization)
                    .containsExactly("Bearer t");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "schema.registry."})
    void goesThroughAProxy(String prefix) {
        String closed = "http://127.0.0.1:" + FreePorts.next();
        assertThat(connect(
                                closed,
                                prefix + "proxy.host=127.0.0.1 " + prefix + "proxy.port="
                                        + URI.create(server.url()).getPort())
                        .find(ID))
                .isPresent();
        assertThat(server.requests().get(0).path()).startsWith(closed + "/schemas/ids/7");
    }

    @Test
    void acceptsWhatOnlyTunesConfluentsClient() {
        assertThat(connect(
                                server.url(),
                                "schema.registry.url.randomize=true bearer.auth.cache.expiry.buffer.seconds=60 bearer.auth.sub.claim.name=s schema.registry.missing.id.cache.ttl.sec=5")
                        .find(ID))
                .isPresent();
    }

    @ParameterizedTest
    @CsvSource({
        "bearer.auth.credentials.source, CUSTOM, needs Confluent's own client",
        "bearer.auth.credentials.source, SASL_OAUTHBEARER_INHERIT, which the sasl.* settings do not give",
        "proxy.host, 127.0.0.1, its port in proxy.port",
        "schema.registry.proxy.hots, 127.0.0.1, did you mean schema.registry.proxy.host?"
    })
    void whatCannotWorkSaysWhy(String name, String value, String message) {
        List<String> problems = new ArrayList<>();
        new RegistrySettings(Map.of("schema.registry.url", server.url(), name, value), problems::add);
        assertThat(problems).singleElement().asString().contains(message);
    }

    @Test
    void retriesAndThenMovesToTheNextUrlForGood() {
        try (StubHttpServer down = new StubHttpServer(request -> Reply.DOWN)) {
            Registry registry = connect(
                    "http://127.0.0.1:" + FreePorts.next() + "," + down.url() + "," + server.url() + "/",
                    "max.retries=2");
            assertThat(List.of(registry.find(ID), registry.find(ID))).allMatch(Optional::isPresent);
            assertThat(down.requests()).hasSize(3);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "401, refuses our credentials",
        "403, refuses our credentials",
        "404, check schema.registry.url",
        "200, check schema.registry.url",
        "500, status 500"
    })
    void onlyTheRegistrysOwnWordMakesASchemaUnknown(int status, String message) {
        server.answer(request -> new Reply(status, "<html>secret-in-body</html>"));
        Registry registry = connect(server.url().replace("//", "//me:s3cret@"), "max.retries=0");
        for (SchemaId id : List.of(ID, new SchemaId(0, new UUID(1, 2), "s"))) {
            assertThatThrownBy(() -> registry.find(id))
                    .isInstanceOf(Registry.Unavailable.class)
                    .hasMessageContaining(message)
                    .hasMessageNotContainingAny("s3cret", "secret-in-body");
        }
        assertThat(server.requests().get(0).authorization()).startsWith("Basic ");
        server.answer(request -> Reply.NO_SCHEMA);
        assertThat(registry.find(ID)).isEmpty();
    }

    @Test
    void aGuessedSubjectOrAStrayIdDoesNotLookLikeAnOutage() {
        Registry registry = connect(server.url(), "max.retries=0");
        server.answer(request -> request.path().contains("subject") ? new Reply(403, "{}") : Reply.JSON_SCHEMA);
        assertThat(registry.find(ID)).isPresent();
        server.answer(request -> request.path().equals("/schemas/types") ? new Reply(200, "[]") : new Reply(422, "{}"));
        assertThat(registry.find(ID)).isEmpty();
        server.answer(request -> Reply.DOWN);
        assertThat(registry.without(Set.of("7")).find(ID)).isEmpty();
    }

    @Test
    void aSilentServerTimesOut() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            assertThatThrownBy(() -> connect(
                                    "http://127.0.0.1:" + silent.getLocalPort(),
                                    "max.retries=0 http.read.timeout.ms=100")
                            .find(ID))
                    .hasMessageContaining("no answer in 100 ms");
        }
    }

    @Test
    void trustsOnlyTheGivenCertificates(@TempDir Path folder) throws Exception {
        SelfSignedCertificate certificate = SelfSignedCertificate.create(folder);
        try (StubHttpServer secure = new StubHttpServer(request -> Reply.JSON_SCHEMA, certificate.serverContext())) {
            String trust = certificate.trust("schema.registry.").entrySet().stream()
                    .map(Object::toString)
                    .collect(joining(" "));
            assertThat(connect(secure.url(), trust).find(ID)).isPresent();
            assertThatThrownBy(() -> connect(secure.url(), "max.retries=0").find(ID))
                    .hasMessageContaining("certification path");
        }
    }

    private static Registry connect(String url, String settings) {
        Map<String, String> all = new HashMap<>(Map.of("schema.registry.url", url, "retries.wait.ms", "1"));
        Arrays.stream(settings.split(" "))
                .map(setting -> setting.split("=", 2))
                .forEach(pair -> all.put(pair[0], pair[1]));
        return new RegistrySettings(all, Assertions::fail).connect().orElseThrow();
    }
}
