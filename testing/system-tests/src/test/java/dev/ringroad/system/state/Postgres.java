package dev.ringroad.system.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ringroad.testkit.ChildProcess;
import dev.ringroad.testkit.FreePorts;
import dev.ringroad.testkit.TempFolders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A server of Debian's PostgreSQL on loopback, with logical decoding. It installs the package if that is missing. */
final class Postgres implements AutoCloseable {
    private static final Path VERSIONS = Path.of("/usr/lib/postgresql");
    private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

    final int port = FreePorts.next();

    private final Path folder = TempFolders.create("ringroad-postgres-");
    private final Path programs;

    Postgres() throws IOException {
        if (findPrograms().isEmpty()) {
            String sudo = IS_ROOT ? "" : "sudo -n ";
            succeed(ChildProcess.command(
                    "sh", "-c", sudo + "apt-get update -qq && " + sudo + "apt-get install -y -qq postgresql"));
        }
        programs = findPrograms().orElseThrow();
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
        asServer("initdb", "--auth=trust", "--username=postgres", "--no-sync");
        String options = "-p " + port + " -h 127.0.0.1 -k " + folder + " -c wal_level=logical -c fsync=off";
        asServer("pg_ctl", "--wait", "--log", folder.resolve("log"), "--options", options, "start");
    }

    /** Runs statements, and returns their rows with bars between the columns. */
    String sql(String statements) {
        return succeed(ChildProcess.command(
                programs.resolve("psql"), "-XAtq", "-h", "127.0.0.1", "-p", port, "-U", "postgres", "-c", statements));
    }

    @Override
    public void close() {
        asServer("pg_ctl", "--wait", "--mode", "immediate", "stop");
        TempFolders.delete(folder);
    }

    /** PostgreSQL refuses to run as root. */
    private void asServer(String program, Object... args) {
        List<Object> words = new ArrayList<>(IS_ROOT ? List.of("runuser", "-u", "postgres", "--") : List.of());
        words.addAll(List.of(programs.resolve(program), "--pgdata", folder.resolve("data")));
        words.addAll(List.of(args));
        succeed(ChildProcess.command(words.remove(0), words.toArray()).directory(folder.toFile()));
    }

    private static Optional<Path> findPrograms() throws IOException {
        try (Stream<Path> versions = Files.exists(VERSIONS) ? Files.list(VERSIONS) : Stream.empty()) {
            return versions.map(version -> version.resolve("bin"))
                    .filter(bin -> Files.exists(bin.resolve("initdb")))
                    .findFirst();
        }
    }

    private static String succeed(ProcessBuilder command) {
        ChildProcess.Result result = ChildProcess.run(command);
        assertThat(result.status()).as(result.err()).isZero();
        return result.out();
    }
}
