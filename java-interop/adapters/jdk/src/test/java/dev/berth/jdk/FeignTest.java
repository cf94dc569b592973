package dev.berth.jdk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.testing.JettyRoutes;
import feign.AsyncFeign;
import feign.Feign;
import feign.FeignException;
import feign.Param;
import feign.Request.Options;
import feign.RequestLine;
import feign.RetryableException;
import feign.Retryer;
import feign.http2client.Http2Client;
import java.net.http.HttpClient;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.CompletableFuture;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Subject.class)
class FeignTest extends Fixture {
    FeignTest(Subject subject) {
        super(subject);
    }

    interface Api {
        @RequestLine("GET /{first}/{second}")
        String get(@Param("first") String first, @Param("second") String second);

        @RequestLine("POST /echo")
        String echo(String body);

        @RequestLine("GET /gzip/bytes/5000")
        @feign.Headers("Accept-Encoding: gzip")
        byte[] compressed();
    }

    interface AsyncApi {
        @RequestLine("GET /")
        CompletableFuture<String> hello();
    }

    @Test
    void staysOnTheGivenClientWithDefaultOptions() throws Exception {
        Api api = api(client, new Options(), jetty.tlsUrl(""));
        AsyncApi async = AsyncFeign.builder().client(new Http2Client(client)).target(AsyncApi.class, jetty.tlsUrl(""));

        assertThat(api.echo("text")).isEqualTo("text");
        assertThat(api.get("redirect", "2")).isEqualTo("hello");
        assertThat(api.compressed()).isEqualTo(JettyRoutes.content(5000));
        assertThatThrownBy(() -> api.get("status", "404")).isInstanceOf(FeignException.NotFound.class);
        assertThat(async.hello().get()).isEqualTo("hello");
        assertThat(berthCalls).hasValue(subject == Subject.BERTH ? 5 : 0);
    }

    @Test
    void staysOnBerthWithDefaultOptionsWhateverBerthsSettings() throws Exception {
        var changed = berth.derive(it -> it.connectTimeout(Duration.ofSeconds(3)).followRedirects(false));
        HttpClient view = BerthHttpClient.of(changed);
        AsyncApi async = AsyncFeign.builder().client(new Http2Client(view)).target(AsyncApi.class, jetty.url(""));
        Api filtered = api(BerthHttpClient.of(changed.derive(it -> it.addressFilter(address -> false))),
                new Options(), jetty.url(""));

        assertThat(async.hello().get()).isEqualTo("hello");
        assertThatThrownBy(() -> api(view, new Options(), jetty.url("")).get("redirect", "1"))
                .hasMessageContaining("302");
        assertThatThrownBy(() -> filtered.echo("text")).hasMessageContaining("addressFilter");
        assertThat(berthCalls).hasValue(3);
        assertThat(view.connectTimeout()).hasValue(Duration.ofSeconds(3));
        assertThat(view.followRedirects()).isEqualTo(HttpClient.Redirect.NEVER);
    }

    @Test
    void appliesFeignsReadTimeout() {
        Api api = api(client, new Options(Duration.ofSeconds(10), BRIEF, true), stallAfter("").url(""));
        assertThatThrownBy(() -> api.echo("text"))
                .isInstanceOf(RetryableException.class).hasCauseInstanceOf(HttpTimeoutException.class);
    }

    @Test
    void leavesBerthWithAWarningUnlessOtherOptionsAreMatched() {
        var options = new Options(Duration.ofSeconds(3), PATIENCE, false);
        var warnings = new ArrayList<String>();
        Logger log = Logger.getLogger(BerthHttpClient.class.getName());
        log.setFilter(entry -> !warnings.add(entry.getMessage()));
        try {
            HttpClient matching = adapter.withConnectTimeout(Duration.ofSeconds(3)).withFollowRedirects(false);
            assertThat(api(matching, options, jetty.url("")).get("bytes", "3")).isEqualTo("abc");
            assertThat(berthCalls).hasValue(1);
            assertThat(warnings).isEmpty();

            assertThat(api(adapter, options, jetty.url("")).get("bytes", "3")).isEqualTo("abc");
            assertThat(berthCalls).hasValue(1);
            assertThat(warnings).singleElement().asString().contains("bypasses Berth");
        } finally {
            log.setFilter(null);
        }
    }

    private static Api api(HttpClient client, Options options, String url) {
        return Feign.builder().client(new Http2Client(client)).options(options).retryer(Retryer.NEVER_RETRY)
                .target(Api.class, url);
    }
}
