package tardis;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The file tardis.json beside this jar. It is read for each call, so a change needs no restart. */
record Settings(List<String> command, Map<String, String> environment, long solvers, Map<String, Object> all) {
    static final String REINSTALL = "Run `tardis plugin install` again, or for the local Neo4j `tardis db start`.";

    static Settings read() {
        try {
            Path jar = Path.of(Settings.class.getProtectionDomain().getCodeSource().getLocation().toURI());
            Map<String, Object> all = Wire.decode(Files.readAllBytes(jar.resolveSibling("tardis.json")));
            if (all.get("command") instanceof List<?> command && !command.isEmpty()
                    && all.get("environment") instanceof Map<?, ?> environment
                    && all.get("solvers") instanceof Long solvers && solvers > 0) {
                return new Settings(Wire.cast(command), Wire.cast(environment), solvers, all);
            }
            throw new IOException("a setting is missing or wrong");
        } catch (IOException | URISyntaxException error) {
            throw new Failure("tardis.json, beside the plugin's jar, is missing or damaged. " + REINSTALL);
        }
    }
}
