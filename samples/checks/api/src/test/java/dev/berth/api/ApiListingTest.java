package dev.berth.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.dump;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.filterOutNonPublic;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.loadApiFromJvmClasses;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds each library to its committed listing. The POM names them all, so that they are built first. */
class ApiListingTest {
    private static final List<String> NO_API = List.of("dev.berth.internal", "dev.berth.futures.internal");

    @ParameterizedTest
    @CsvSource({
        "core, core",
        "java-interop, java",
        "java-interop/adapters/okhttp, okhttp",
        "java-interop/adapters/jdk, jdk",
        "java-interop/adapters/feign, feign",
        "java-interop/adapters/jackson, jackson",
        "java-interop/adapters/ktor, ktor",
        "java-interop/adapters/opentelemetry, opentelemetry",
        "java-interop/adapters/micrometer, micrometer",
        "java-interop/adapters/spring-boot-starter, spring-boot-starter",
    })
    void hasTheListedApi(String folder, String name) throws IOException {
        Path module = Path.of("../../..", folder);
        compare(module.resolve("berth-" + name + ".api"), apiBelow(module.resolve("target/classes")));
    }

    private static void compare(Path listing, String api) throws IOException {
        if (Boolean.getBoolean("berth.rewriteApi")) {
            Files.writeString(listing, api);
        }
        assertThat(listing)
                .as("The public API has changed. If you meant that, run .ci/rewrite-api and commit the listing")
                .usingCharset(UTF_8)
                .hasContent(api);
    }

    private static String apiBelow(Path root) throws IOException {
        List<InputStream> classes = new ArrayList<>();
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.filter(path -> path.toString().endsWith(".class")).toList()) {
                classes.add(new ByteArrayInputStream(Files.readAllBytes(file)));
            }
        }
        var signatures = loadApiFromJvmClasses(classes::iterator, name -> true);
        var api = filterOutNonPublic(signatures, NO_API, List.of());
        assertThat(api).isNotEmpty();
        return dump(api, new StringBuilder()).toString().strip() + "\n";
    }
}
