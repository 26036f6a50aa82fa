package dev.ringroad.testkit;

import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The project's docs, for tests that run settings exactly as they are printed. */
public final class DocumentedSettings {
    private DocumentedSettings() {}

    /** Returns the first block of properties after some words on a page of docs/. */
    public static Map<String, String> read(String page, String after) {
        Properties block = new Properties();
        try {
            String text =
                    Files.readString(ChildProcess.projectRoot().resolve("docs").resolve(page));
            Matcher found = Pattern.compile("(?s)" + Pattern.quote(after) + ".*?```properties\n(.*?)```")
                    .matcher(text);
            if (!found.find()) {
                throw new IllegalArgumentException(page + " has no settings after '" + after + "'");
            }
            block.load(new StringReader(found.group(1)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return block.stringPropertyNames().stream().collect(toMap(name -> name, block::getProperty));
    }
}
