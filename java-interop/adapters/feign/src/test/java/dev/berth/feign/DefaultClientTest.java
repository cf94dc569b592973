package dev.berth.feign;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import feign.Client;
import feign.FeignException;
import feign.Request.Options;
import feign.Response;
import feign.RetryableException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.zip.GZIPInputStream;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What holds on Berth and on Feign's default client alike. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class DefaultClientTest extends Fixture {
    private final Client client;

    DefaultClientTest(boolean isBerth) {
        client = isBerth ? BerthFeignClient.of(berth) : new Client.Default(null, null);
    }

    @Test
    void sendsTheTargetAndBodyAsFeignWroteThem() {
        var server = answer((peer, request) -> peer.respond(200, request.getTarget() + request.getText()));
        Api api = api(client, new Options(Duration.ZERO, Duration.ZERO, true), server.url("/v1"));

        assertThat(api.user("..", "a b&ü")).isEqualTo("/v1/users/..?q=a%20b%26%C3%BC");
        assertThat(api.post("Zürich")).isEqualTo("/v1/Zürich");
        assertThat(api.postNothing()).isEqualTo("/v1/");
        assertThat(server.getRequests()).allMatch(request -> request.header("Accept-Encoding") == null);
    }

    @Test
    void compressesAndDecodesOnRequest() throws IOException {
        var server = answer((peer, request) -> peer.respond(200, request.getBody(), "Content-Encoding: gzip"));

        assertThat(api(client, new Options(), server.url("")).postCompressed("text")).isEqualTo("text");
        var sent = new GZIPInputStream(new ByteArrayInputStream(server.getRequests().get(0).getBody()));
        assertThat(new String(sent.readAllBytes(), UTF_8)).isEqualTo("text");
    }

    @Test
    void takesTheOptionsOfEachCall() {
        var server = answer((peer, request) ->
                peer.respond(request.getTarget().equals("/") ? 302 : 200, "hi", "Location: /next", "A: 1", "a: 2"));
        Api api = api(client, new Options(), server.url(""));

        assertThat(api.get()).isEqualTo("hi");
        try (Response response = api.open(new Options(Duration.ofSeconds(7), PATIENCE, false))) {
            assertThat(response.status()).isEqualTo(302);
            assertThat(response.reason()).isEqualTo("Found");
            assertThat(response.headers().get("a")).isNotEmpty();
            assertThat(response.body().length()).isEqualTo(2);
        }
    }

    @Test
    void leavesAStatusToFeign() {
        String url = answer((peer, request) -> peer.respond(404, "gone")).url("");
        assertThatThrownBy(api(client, new Options(), url)::get).isInstanceOf(FeignException.NotFound.class)
                .hasMessage("[404 Not Found] during [GET] to [" + url + "/] [Api#get()]: [gone]");
    }

    @Test
    void failsWithTheSameTypes() {
        var closed = hangUp();
        closed.close();
        var untrusted = keep(new ScriptedServer(ServerTls.HTTP_2, peer -> peer.readRequest()));
        var circle = answer((peer, request) -> peer.respond(302, "", "Location: /"));

        assertFails(closed.url(""), new Options(), ConnectException.class);
        assertFails("http://unknown.test", new Options(), UnknownHostException.class);
        assertFails(untrusted.url(""), new Options(), SSLHandshakeException.class);
        assertFails(hangUp().url(""), new Options(), SocketException.class);
        assertFails(circle.url(""), new Options(), ProtocolException.class);
        assertFails(stallAfter("").url(""), IMPATIENT, SocketTimeoutException.class);
    }

    @Test
    void timesOutInTheBody() {
        String url = stallAfter(HALF_A_BODY).url("");
        assertThatThrownBy(api(client, IMPATIENT, url)::get).isInstanceOf(FeignException.class)
                .hasCauseInstanceOf(SocketTimeoutException.class);
    }

    private void assertFails(String url, Options options, Class<? extends IOException> type) {
        assertThatThrownBy(api(client, options, url)::get).isInstanceOf(RetryableException.class)
                .hasMessageEndingWith(" executing GET " + url + "/").hasCauseInstanceOf(type);
    }
}
