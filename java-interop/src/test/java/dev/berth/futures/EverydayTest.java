package dev.berth.futures;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.HttpClient;
import dev.berth.message.AttributeKey;
import dev.berth.message.Request;
import dev.berth.message.RequestBody;
import dev.berth.message.Url;
import dev.berth.mock.MockTransport;
import dev.berth.testing.JettyRoutes;
import dev.berth.testing.JettyServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.SequenceInputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import kotlin.Unit;
import org.junit.jupiter.api.Test;

class EverydayTest {
    private static final AttributeKey<String> THREAD = new AttributeKey<>(String.class, "thread");

    @Test
    void aViewSharesThePoolAndLeavesItsClientOpen() {
        AtomicReference<String> interceptedOn = new AtomicReference<>();
        try (var jetty = new JettyServer(); var kotlin = new HttpClient(settings -> {
            settings.baseUrl(jetty.url());
            settings.getInterceptors().add((request, chain, caller) -> {
                interceptedOn.set(Thread.currentThread().getName());
                return chain.proceed(request, caller);
            });
            return Unit.INSTANCE;
        })) {
            FutureClient first = FutureClient.of(kotlin);
            first.get("status/{n}", request -> request.path("n", 204)).join();
            first.close();
            assertThatThrownBy(first.get("/")::join).hasMessageContaining("closed");
            try (var second = FutureClient.of(kotlin)) {
                assertThat(second.get("/").join().getTransfer().isConnectionReused()).isTrue();
            }
            assertThat(interceptedOn.get()).startsWith("berth-worker");
        }
    }

    @Test
    void aHookRunsOnTheCallingThread() throws IOException {
        MockTransport mock = new MockTransport();
        mock.on("GET", "/v1/a").delay(Duration.ofMillis(1)).respond(200, "a");
        try (var client = FutureClient.builder().baseUrl("http://a.test/v1").mockTransport(mock)
                .addCallHook(request ->
                        RequestBuilder.from(request).attribute(THREAD, Thread.currentThread().getName()).build())
                .build()) {
            client.get("a").join();
            client.stream("a", FutureResponse::getStatus).join();
            client.execute(client.request("a").query("all", true).build());
            client.openStream(client.request("a").build()).join().close();
            assertThat(mock.getRequests()).hasSize(4).extracting(sent -> sent.getRequest().attribute(THREAD))
                    .containsOnly(Thread.currentThread().getName());
        }
    }

    @Test
    void anOpenResponseIsReadLaterAndThroughAnInterceptorsStream() throws Exception {
        try (var jetty = new JettyServer(); var client = FutureClient.builder()
                .addInterceptor((request, chain) -> chain.proceed(request).thenApply(response -> response.withBody(
                        new SequenceInputStream(response.inputStream(), new ByteArrayInputStream(new byte[1])))))
                .build()) {
            try (var response = client.openStream(new Request(jetty.url("/bytes/300000"))).get()) {
                assertThat(response.inputStream().readAllBytes()).hasSize(300_001);
            }
            assertThat(client.snapshot().values()).allMatch(usage -> usage.getActive() == 0);
        }
    }

    @Test
    void aPublisherIsSentAgainIfReplayable() {
        byte[] content = JettyRoutes.content(200_000);
        RequestBody body = PublisherBody.of(BodyPublishers.ofByteArray(content), null, content.length, true);
        try (var jetty = new JettyServer(); var client = FutureClient.builder().build()) {
            Url url = new Url(jetty.url("/redirect-to/307?/echo"));
            assertThat(client.post(url, request -> request.body(body)).join().bytes()).isEqualTo(content);
        }
    }

    @Test
    void aPublishersFailureFailsTheCallAndACancelledCallCancelsIt() throws Exception {
        CompletableFuture<Flow.Subscriber<? super ByteBuffer>> subscribed = new CompletableFuture<>();
        CountDownLatch cancelled = new CountDownLatch(1);
        try (var jetty = new JettyServer(); var client = FutureClient.builder().baseUrl(jetty.url()).build()) {
            var call = client.post("count", request -> request.body(PublisherBody.of(subscribed::complete, null)));
            subscribed.get().onSubscribe(new Flow.Subscription() {
                @Override
                public void request(long count) {
                    call.cancel(false);
                }

                @Override
                public void cancel() {
                    cancelled.countDown();
                }
            });
            assertThat(cancelled.await(20, TimeUnit.SECONDS)).isTrue();

            RequestBody failing = PublisherBody.of(subscriber -> subscriber.onError(new IOException("dry")), null);
            assertThatThrownBy(client.post("count", request -> request.body(failing))::join)
                    .hasMessageContaining("The request body failed: dry");
        }
    }
}
