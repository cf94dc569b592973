package dev.berth.feign;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.HttpClient;
import dev.berth.feign.recipes.Recipes;
import dev.berth.futures.FutureClient;
import dev.berth.message.Url;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ScriptedServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import feign.FeignException;
import feign.Request.HttpMethod;
import feign.Request.Options;
import feign.Request.ProtocolVersion;
import feign.Response;
import feign.RetryableException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLHandshakeException;
import kotlin.Unit;
import org.junit.jupiter.api.Test;

class BerthOnlyTest extends Fixture {
    private static final Options CHANGED = new Options(Duration.ofSeconds(7), PATIENCE, false);
    private static final String OTHER_KEY = "sha256/" + "A".repeat(43) + "=";

    @Test
    void keepsPinsAndTheAddressFilterWhateverTheOptions() {
        try (var jetty = new JettyServer(ServerTls.HTTP_2)) {
            String url = jetty.tlsUrl("");
            FutureClient trusting = berth.derive(it -> it.tls(tls -> tls.trustPem(TestCa.DEFAULT.getCertificatePem())));
            FutureClient pinned = trusting.derive(it -> it.tls(tls -> tls.pin(new Url(url).getHost(), OTHER_KEY)));
            FutureClient filtered = trusting.derive(it -> it.addressFilter(address -> false));

            try (Response response = api(BerthFeignClient.of(trusting), CHANGED, url).open(CHANGED)) {
                assertThat(response.protocolVersion()).isEqualTo(ProtocolVersion.HTTP_2);
            }
            assertThatThrownBy(api(BerthFeignClient.of(pinned), CHANGED, url)::get)
                    .hasCauseInstanceOf(SSLHandshakeException.class).hasMessageContaining("pin");
            assertThatThrownBy(api(BerthFeignClient.of(filtered), CHANGED, url)::get)
                    .hasMessageContaining("addressFilter");
        }
    }

    @Test
    void sendsEachMethodAsItIsAndAddsNoContentType() throws IOException {
        var server = answer((peer, request) -> peer.respond(200));
        for (HttpMethod method : List.of(HttpMethod.PATCH, HttpMethod.GET)) {
            var request = feign.Request.create(method, server.url(), Map.of(), new byte[] {'a'}, null, null);
            BerthFeignClient.of(berth).execute(request, CHANGED).close();
        }

        assertThat(server.getRequests()).map(it -> it.getMethod() + " " + it.getText())
                .containsExactly("PATCH a", "GET a");
        assertThat(server.getRequests()).allMatch(request -> request.header("Content-Type") == null);
    }

    @Test
    void appliesTheConnectTimeout() {
        String url = keep(new ScriptedServer(peer -> peer.awaitEof())).url("");
        var options = new Options(Duration.ofMillis(200), PATIENCE, true);

        assertThatThrownBy(api(BerthFeignClient.of(berth), options, url.replace("http", "https"))::get)
                .hasCauseInstanceOf(SocketTimeoutException.class).hasMessageContaining("connectTimeout, 200ms");
    }

    @Test
    void keepsTheRetryerFromAPostThatTheServerSaw() {
        var server = hangUp();

        assertThatThrownBy(() -> Recipes.feign(berth, Api.class, server.url("")).post("once"))
                .isInstanceOf(FeignException.class).isNotInstanceOf(RetryableException.class)
                .hasMessageEndingWith(" executing POST " + server.url()).hasCauseInstanceOf(SocketException.class);
        assertThatThrownBy(Recipes.asyncFeign(berth, AsyncApi.class, server.url("")).post("once")::join)
                .cause().isInstanceOf(FeignException.class).isNotInstanceOf(RetryableException.class);
        assertThat(server.getRequests()).hasSize(2);
    }

    @Test
    void letsTheRetryerRepeatWhatIsSafe() {
        var server = answer((peer, request) -> {
            if (peer.getIndex() % 2 == 0) {
                peer.reset();
            } else {
                peer.respond(200, "again", "Connection: close");
            }
        });
        FutureClient repeating = berth.derive(it -> it.safeToRepeat(true));

        assertThat(Recipes.feign(berth, Api.class, server.url("")).get()).isEqualTo("again");
        assertThat(Recipes.asyncFeign(berth, AsyncApi.class, server.url("")).get().join()).isEqualTo("again");
        assertThat(Recipes.feign(repeating, Api.class, server.url("")).post("twice")).isEqualTo("again");
        server.close();
        assertThatThrownBy(() -> api(BerthFeignClient.of(berth), CHANGED, server.url("")).post("unseen"))
                .isInstanceOf(RetryableException.class);
    }

    @Test
    void namesTheTemplateOnAKotlinClient() {
        var server = answer((peer, request) -> peer.respond(200, "ok"));
        var templates = new ArrayList<String>();
        try (var kotlin = new HttpClient(settings -> {
            settings.setProxy(url -> null);
            settings.getCallHooks().add(request -> {
                templates.add(request.getPathTemplate());
                return request;
            });
            return Unit.INSTANCE;
        })) {
            assertThat(api(BerthFeignClient.of(kotlin), CHANGED, server.url("")).user("7", "a")).isEqualTo("ok");
        }
        assertThat(templates).containsExactly("/users/{id}");
    }

    @Test
    void goesOnPastAResponseThatIsLeftOpen() throws IOException {
        Api api = Recipes.feign(berth, Api.class, stallAfter(HALF_A_BODY).url(""));

        try (Response first = api.open(CHANGED); Response second = api.open(CHANGED)) {
            assertThat(second.status()).isEqualTo(200);
            assertThat(first.body().asInputStream().readNBytes(5)).asString().isEqualTo("hello");
        }
    }

    @Test
    void anInterruptAbortsTheCall() {
        var server = stallAfter("");
        var failure = new CompletableFuture<Throwable>();
        Thread caller = new Thread(() -> {
            try {
                api(BerthFeignClient.of(berth), CHANGED, server.url("")).get();
            } catch (FeignException thrown) {
                failure.complete(Thread.interrupted() ? thrown.getCause() : thrown);
            }
        });
        caller.start();
        server.awaitRequests(1);
        caller.interrupt();

        assertThat(failure.join()).isExactlyInstanceOf(InterruptedIOException.class);
        server.awaitAllClosed();
    }
}
