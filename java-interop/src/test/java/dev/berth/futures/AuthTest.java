package dev.berth.futures;

import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.message.Auth;
import dev.berth.message.BasicAuth;
import dev.berth.message.BearerAuth;
import dev.berth.message.DigestAuth;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** One slot, one callback thread and one origin for tokens and data: whatever could deadlock does so here. */
class AuthTest {
    private final ScriptedServer server = ScriptedServer.answering((peer, got) -> {
        String shown = String.valueOf(got.header("Authorization"));
        if ("/token".equals(got.getTarget())) {
            peer.respond(200, "null".equals(shown) ? "new" : "wrong");
        } else if ("null".equals(shown) || "Bearer old".equals(shown)) {
            peer.respond(401, "", "WWW-Authenticate: Digest realm=\"r\", nonce=\"n\", qop=\"auth\"");
        } else {
            peer.respond(200, shown);
        }
    });
    private final ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "mine"));
    private final FutureClient base = FutureClient.builder().slotsPerHost(1).executor(executor).build();
    private FutureClient client = base;

    @AfterEach
    void leavesNoSlot() {
        awaitIdle(base);
        base.close();
        server.close();
        executor.shutdown();
    }

    @Test
    void fixedCredentialsGoToTheirOrigin() {
        assertThat(shown(new BasicAuth("a", "b"))).isEqualTo("Basic YTpi");
        assertThat(shown(new BearerAuth("t"))).isEqualTo("Bearer t");
        assertThat(shown(new DigestAuth("a", "b"))).startsWith("Digest username=\"a\"");
        assertThat(client.get(server.url(), request -> request.auth("http://127.0.0.1:1", new BearerAuth("t")))
                .join().getStatus()).isEqualTo(401);
    }

    @Test
    void sourceRunsOnceOnTheExecutorAndMayUseTheClient() {
        List<String> threads = new CopyOnWriteArrayList<>();
        use(BearerTokens.renewing("old", () -> {
            threads.add(Thread.currentThread().getName());
            return client.post(server.url("/token")).thenApply(Response::text);
        }));
        var calls = Stream.generate(() -> client.get(server.url())).limit(20).toList();
        assertThat(calls.stream().map(call -> call.join().text())).containsOnly("Bearer new");
        assertThat(threads).containsExactly("mine");
    }

    @Test
    void sourceMayBlockAndLeavesNoMarkOnItsThread() {
        use(BearerTokens.renewing(
                () -> CompletableFuture.completedFuture(client.execute(new Request(server.url("/token"))).text())));
        assertThat(client.get(server.url()).join().text()).isEqualTo("Bearer new");
        assertThat(CompletableFuture.supplyAsync(() -> client.get(server.url()), executor).join().join().text())
                .isEqualTo("Bearer new");
    }

    @Test
    void callsOfTheSourcePassInterceptorsThatProceedFromAnotherThread() {
        use(BearerTokens.renewing(() -> client.post(server.url("/token")).thenApply(Response::text)));
        client = client.derive(settings -> settings.addInterceptor(
                (request, chain) -> CompletableFuture.completedFuture(request).thenComposeAsync(chain::proceed)));
        assertThat(client.get(server.url()).join().text()).isEqualTo("Bearer new");
    }

    @Test
    void laterCallOfTheSourceRemovesTheHeader() {
        use(BearerTokens.renewing(() -> CompletableFuture.completedFuture(server.url("/token"))
                .thenComposeAsync(url -> client.post(url, request -> request.removeHeader("Authorization")))
                .thenApply(Response::text)));
        assertThat(client.get(server.url()).join().text()).isEqualTo("Bearer new");
    }

    @Test
    void failingSourceFailsTheCall() {
        use(BearerTokens.renewing(() -> CompletableFuture.failedFuture(new IOException("vault sealed"))));
        assertThat(kindOf(client.get(server.url()))).isEqualTo(HttpException.Kind.AUTH);
        assertThat(failureOf(client.get(server.url()))).hasMessageContaining("vault sealed");
        use(BearerTokens.renewing(() -> CompletableFuture.completedFuture(null)));
        assertThat(failureOf(client.get(server.url()))).hasMessageContaining("gave null");
    }

    private void use(Auth auth) {
        client = base.derive(settings -> settings.auth(server.url(), auth).timeout(Duration.ofSeconds(20)));
    }

    private String shown(Auth auth) {
        return client.get(server.url(), request -> request.auth(auth)).join().text();
    }
}
