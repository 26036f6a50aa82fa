package dev.ringroad.testkit;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** A self-signed certificate for 127.0.0.1, in one store that serves as both key store and trust store. */
public record Certificate(Path store, String password) {
    public static Certificate create(Path folder) {
        Certificate made = new Certificate(folder.resolve("loopback.p12"), "store-secret");
        Child.Result keytool = Child.run(Child.command(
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

    public SSLContext serverContext() throws IOException, GeneralSecurityException {
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(KeyStore.getInstance(store.toFile(), password.toCharArray()), password.toCharArray());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        return context;
    }
}
