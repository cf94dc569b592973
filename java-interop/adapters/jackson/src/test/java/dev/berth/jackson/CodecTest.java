package dev.berth.jackson;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.jackson.recipes.Recipes;
import dev.berth.jackson.recipes.Recipes.User;
import dev.berth.message.HttpException;
import dev.berth.message.JsonCodec;
import dev.berth.message.JsonType;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import kotlin.Unit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

@ParameterizedClass
@ValueSource(ints = {2, 3})
class CodecTest {
    private static final User ZOE = new User("Zoë", 7);
    private static final String TEXT = "{\"name\":\"Zoë\",\"age\":7}";
    private static final JsonType<List<User>> USERS = new JsonType<List<User>>() {};

    private final ScriptedServer echo = ScriptedServer.answering((peer, request) ->
            peer.respond(200, request.getBody(), "Content-Type: " + request.header("Content-Type")));
    private final FutureClient plain = FutureClient.builder().proxy(url -> null).build();
    private final JsonCodec codec;
    private final FutureClient client;

    CodecTest(int version) {
        codec = version == 2 ? Jackson2Codec.of(new ObjectMapper()) : Jackson3Codec.of(new JsonMapper());
        client = plain.derive(settings -> settings.jsonCodec(codec));
    }

    /** A call that was left behind would make this wait past the test's time. */
    @AfterEach
    void leavesNothing() {
        plain.shutdown(Duration.ofMinutes(1)).join();
        echo.close();
    }

    @Test
    void postsAndReadsValues() throws IOException {
        assertThat(Recipes.register(client, echo.url(), ZOE)).isEqualTo(ZOE);
        assertThat(echo.getRequests().get(0).header("Content-Type")).isEqualTo("application/json");
        assertThat(client.post(echo.url(), it -> it.json(List.of(ZOE))).join().json(USERS)).containsExactly(ZOE);
        assertThat(client.post(echo.url(), it -> it.json(7)).join().json(int.class)).isEqualTo(7);
        try (var list = ScriptedServer.answering((peer, request) -> peer.respond(200, "[" + TEXT + "]"))) {
            assertThat(Recipes.users(client, list.url()).join()).containsExactly(ZOE);
        }
    }

    @Test
    void reachesViewsAndDerivedClients() throws IOException {
        try (var kotlin = new HttpClient(settings -> {
            settings.setProxy(url -> null);
            settings.setJsonCodec(codec);
            return Unit.INSTANCE;
        })) {
            FutureClient derived = FutureClient.of(kotlin).derive(settings -> settings.header("A", "b"));
            assertThat(Recipes.register(derived, echo.url(), ZOE)).isEqualTo(ZOE);
        }
        assertThat(Recipes.register(Recipes.withJackson(plain, new ObjectMapper()), echo.url(), ZOE)).isEqualTo(ZOE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void findsTheEncodingWithAndWithoutAMark(String charset) throws IOException {
        for (String start : List.of("", "\uFEFF", "\r\n\r\n")) {
            assertThat(answerOf((start + TEXT + "\n").getBytes(Charset.forName(charset))).json(User.class))
                    .isEqualTo(ZOE);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        [{"name":"hunter2","age":"hunter2"}] | At line 1, column 26, path $[0].age: the input does not fit int
        [{"name":"hunter2","age":9999999999}] | path $[0].age: the input does not fit int
        [{"name":hunter2}] | the JSON is malformed
        [{"name":"hunter2 | the JSON is malformed
        [] "hunter2" | At line 1, column 4
        token=hunter2 | the JSON is malformed
        '' | It is empty
        null | It is null
        """)
    void saysWhereABodyFailsAndQuotesNoValue(String body, String reason) throws IOException {
        Response response = answerOf(body.getBytes(UTF_8));
        Throwable failure = catchThrowable(() -> response.json(USERS));

        assertThat(failure).hasMessageContainingAll(reason, "status 200", echo.url("/users"));
        assertThat(((HttpException) failure).getKind()).isEqualTo(HttpException.Kind.DECODING);
        var trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        assertThat(trace.toString()).doesNotContain("hunter2");
    }

    @Test
    void readsLinesUpToABadOne() {
        var users = new ArrayList<User>();
        Request lines = echoOf("\uFEFF" + TEXT + "\r\n\r\n" + TEXT + "\n{\"age\":[]}", "application/x-ndjson");

        assertThatThrownBy(Recipes.eachLine(client, lines, users::add)::join).cause().isInstanceOf(HttpException.class)
                .hasMessageContainingAll("line 4 of the body", "$.age");
        assertThat(users).containsExactly(ZOE, ZOE);
    }

    @Test
    void readsEventsUpToABadOne() {
        var users = new ArrayList<User>();
        Request events = echoOf("data: " + TEXT + "\n\ndata: {\"age\":[]}\n\n", "text/event-stream");

        assertThatThrownBy(Recipes.eachEvent(client, events, users::add)::join).cause()
                .isInstanceOf(HttpException.class).hasMessageContainingAll("an event", "$.age", echo.url());
        assertThat(users).containsExactly(ZOE);
    }

    @Test
    void saysWhatToAddWithoutACodec() {
        assertThatThrownBy(() -> Recipes.register(plain, echo.url(), ZOE))
                .isInstanceOf(IllegalStateException.class).hasMessageContainingAll("jsonCodec", "berth-jackson");
        assertThat(echo.getRequests()).isEmpty();
        assertThatThrownBy(() -> plain.get(echo.url()).join().json(User.class))
                .isInstanceOf(IllegalStateException.class).hasMessageContaining("berth-jackson");
    }

    @Test
    void sendsNothingForAValueThatCannotBeWritten() {
        Object broken = new Object() {
            public String getName() {
                throw new UnsupportedOperationException();
            }
        };
        assertThatThrownBy(client.post(echo.url(), it -> it.json(broken))::join)
                .hasCauseInstanceOf(IllegalArgumentException.class);
        assertThat(echo.getRequests()).isEmpty();
    }

    @Test
    <T> void refusesATypeVariable() {
        assertThatThrownBy(() -> new JsonType<List<T>>() {}).hasMessageContaining("type variable");
    }

    private Request echoOf(String body, String type) {
        return client.request(echo.url()).method("POST").body(body, type).build();
    }

    private Response answerOf(byte[] body) throws IOException {
        return client.execute(
                client.request(echo.url("/users?key=hunter2")).method("POST").body(body, "application/json").build());
    }
}
