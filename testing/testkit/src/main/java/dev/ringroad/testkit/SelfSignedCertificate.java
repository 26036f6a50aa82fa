package dev.ringroad.testkit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** A self-signed certificate for 127.0.0.1, in one store that serves as both key store and trust store. */
public record SelfSignedCertificate(Path store, String password) {
    public static SelfSignedCertificate create(Path folder) {
        SelfSignedCertificate made = new SelfSignedCertificate(folder.resolve("loopback.p12"), "store-secret");
        ChildProcess.Result keytool = ChildProcess.run(ChildProcess.command(
                Path.of(System.getProperty("java.home"), "bin", "keytool"),
                "-genkeypair",
                "-keyalg",
                "EC",
                "-dname",
                "CN=loopback",
                "-ext",
                "san=ip:127.0.0.1",
                "-keystore",
                made.store,
                "-storepass",
                made.password));
        if (keytool.status() != 0) {
            throw new IllegalStateException(keytool.out() + keytool.err());
        }
        return made;
    }

    /** Returns the settings with which a client trusts it. */
    public Map<String, String> trust(String prefix) {
        return Map.of(
                prefix + "ssl.truststore.location",
                store.toString(),
                prefix + "ssl.truststore.password",
                password,
                prefix + "ssl.truststore.type",
                "PKCS12");
    }

    /** Writes it as clients in other languages read it. */
    public Path pem() throws IOException, GeneralSecurityException {
        KeyStore keys = KeyStore.getInstance(store.toFile(), password.toCharArray());
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'})
                .encodeToString(
                        keys.getCertificate(keys.aliases().nextElement()).getEncoded());
        return Files.writeString(
                store.resolveSibling("loopback.pem"),
                "-----BEGIN CERTIFICATE-----\n" + body + "\n-----END CERTIFICATE-----\n");
    }

    public SSLContext serverContext() throws IOException, GeneralSecurityException {
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(KeyStore.getInstance(store.toFile(), password.toCharArray()), password.toCharArray());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        return context;
    }
}
