package dev.berth.jackson;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonValue;
import dev.berth.message.JsonCodec;
import java.lang.reflect.Type;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OneJacksonTest {
    @ParameterizedTest
    @CsvSource({"2, com.fasterxml.jackson", "3, tools.jackson"})
    void aCodecRunsWithoutTheOtherJackson(int version, String root) throws Exception {
        String mapperName = root + ".databind.ObjectMapper";
        URL[] path = Stream.of(Refusal.class, JsonCodec.class, JsonValue.class, Class.forName(mapperName),
                        Class.forName(root + ".core.JsonParser"))
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation()).toArray(URL[]::new);

        try (var loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            Class<?> mapper = loader.loadClass(mapperName);
            Class<?> type = loader.loadClass("dev.berth.jackson.Jackson" + version + "Codec");
            Object codec = type.getMethod("of", mapper).invoke(null, mapper.getConstructor().newInstance());
            assertThat(type.getMethod("decode", String.class, Type.class).invoke(codec, "7", int.class)).isEqualTo(7);
        }
    }
}
