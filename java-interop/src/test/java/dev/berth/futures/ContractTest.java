package dev.berth.futures;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Java can call what Kotlin has declared internal, so the compiler does not hold this module to core's API. */
class ContractTest {
    private static final Pattern CORE_MEMBER = Pattern.compile(
            "= (?:Method|InterfaceMethod|Field)ref .*// +(dev/berth/(?!futures/)\\S+?)\\.\"?([^\":]+)\"?:(\\S+)");
    private static final Pattern CORE_CLASS = Pattern.compile("= Class .*// +(dev/berth/(?!futures/)\\S+)");

    /** Every class or enum has these from the platform. */
    private static final List<String> INHERITED = List.of("getClass", "getMessage", "getCause", "ordinal", "name");

    @Test
    void thisModuleUsesOnlyWhatCoreLists() throws IOException {
        String listing = Files.readString(Path.of("../core/berth-core.api"));
        String constants = constantsOf(Path.of("target/classes"));
        assertThat(CORE_CLASS.matcher(constants).results().map(found -> found.group(1)))
                .contains("dev/berth/bridge/Bridge")
                .allMatch(name -> listing.contains(" class " + name + " "));
        assertThat(CORE_MEMBER.matcher(constants).results().filter(member -> !isListed(member, listing)))
                .extracting(member -> member.group(1) + "." + member.group(2))
                .isEmpty();
    }

    private static boolean isListed(MatchResult member, String listing) {
        return INHERITED.contains(member.group(2)) || listing.contains(" " + member.group(2) + " " + member.group(3));
    }

    private static String constantsOf(Path classes) throws IOException {
        try (Stream<Path> files = Files.walk(classes)) {
            Stream<String> names = files.map(Path::toString).filter(name -> name.endsWith(".class"));
            StringWriter text = new StringWriter();
            PrintWriter output = new PrintWriter(text);
            String[] arguments = Stream.concat(Stream.of("-verbose"), names).toArray(String[]::new);
            assertThat(ToolProvider.findFirst("javap").orElseThrow().run(output, output, arguments)).isZero();
            return text.toString();
        }
    }
}
