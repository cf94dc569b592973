package dev.berth.futures;

import static java.nio.charset.StandardCharsets.UTF_8;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.dump;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.filterOutNonPublic;
import static kotlinx.validation.api.KotlinSignaturesLoadingKt.loadApiFromJvmClasses;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.HttpClient;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Both listings are checked here, since this is the first module that sees both libraries. */
class ApiListingTest {
    private static final List<String> NO_API = List.of("dev.berth.internal", "dev.berth.futures.internal");

    @Test
    void coreHasTheListedApi() throws IOException, URISyntaxException {
        compare(Path.of("../core/berth-core.api"), apiOfLibraryWith(HttpClient.class));
    }

    @Test
    void theJavaLibraryHasTheListedApi() throws IOException, URISyntaxException {
        compare(Path.of("berth-java.api"), apiOfLibraryWith(FutureClient.class));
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

    private static String apiOfLibraryWith(Class<?> member) throws IOException, URISyntaxException {
        Path library = Path.of(member.getProtectionDomain().getCodeSource().getLocation().toURI());
        if (Files.isDirectory(library)) {
            return apiBelow(library);
        }
        try (FileSystem jar = FileSystems.newFileSystem(library)) {
            return apiBelow(jar.getPath("/"));
        }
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
