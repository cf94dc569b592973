package dev.berth.futures;

import static dev.berth.futures.Waits.awaitIdle;
import static dev.berth.futures.Waits.failureOf;
import static dev.berth.futures.Waits.kindOf;
import static dev.berth.futures.Waits.pass;
import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.testing.ScriptedServer;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EndingTest {
    private static final String HALF_A_BODY = "HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nx";

    private final FutureClient client = FutureClient.builder().slotsPerHost(1).build();
    private final ScriptedServer silent = new ScriptedServer(peer -> {
        peer.readHead();
        peer.awaitEof();
    });
    private final ScriptedServer stalling = new ScriptedServer(peer -> {
        peer.readHead();
        peer.send(HALF_A_BODY);
        peer.awaitEof();
    });

    enum Ending {
        CANCEL_TRUE(future -> future.cancel(true)),
        CANCEL_FALSE(future -> future.cancel(false)),
        OR_TIMEOUT(future -> future.orTimeout(1, TimeUnit.MILLISECONDS)),
        COMPLETE(future -> future.complete(null)),
        COMPLETE_ASYNC(future -> future.completeAsync(() -> null)),
        FAIL(future -> future.completeExceptionally(new IllegalStateException()));

        private final Consumer<CompletableFuture<?>> action;

        Ending(Consumer<CompletableFuture<?>> action) {
            this.action = action;
        }

        void end(CompletableFuture<?> future) {
            action.accept(future);
            Throwable failure = failureOf(future);
            assertThat(failure instanceof CancellationException).isEqualTo(name().startsWith("CANCEL"));
        }
    }

    @AfterEach
    void leavesNoSlotOrSocket() {
        try (client; silent; stalling) {
            awaitIdle(client);
            silent.awaitAllClosed();
            stalling.awaitAllClosed();
        }
    }

    @ParameterizedTest
    @EnumSource
    void abortsWhileQueuedAndWhileAwaitingTheHead(Ending ending) {
        var first = client.get(silent.url());
        silent.awaitRequests(1);
        ending.end(client.get(silent.url()));
        until(() -> client.snapshot().values().stream().allMatch(host -> host.getWaiting() == 0));
        ending.end(first);
        silent.awaitAllClosed();
        assertThat(silent.getAccepted()).isEqualTo(1);
    }

    @ParameterizedTest
    @EnumSource
    void abortsALookup(Ending ending) throws IOException {
        Blocker lookup = new Blocker();
        var call = client.derive(settings -> settings.dns(host -> lookup.block())).get("http://slow.test/");
        lookup.expectInterruptAfter(() -> ending.end(call));
    }

    @ParameterizedTest
    @EnumSource
    void abortsAHandshake(Ending ending) throws IOException {
        CountDownLatch greeted = new CountDownLatch(1);
        try (var server = new ScriptedServer(peer -> {
            peer.getInput().read();
            greeted.countDown();
            peer.awaitEof();
        })) {
            var call = client.connect(new Request(server.url().replace("http:", "https:")));
            pass(greeted);
            ending.end(call);
            server.awaitAllClosed();
        }
    }

    @ParameterizedTest
    @EnumSource
    void abortsAnUpload(Ending ending) throws IOException {
        Blocker writer = new Blocker();
        var call = client.post(silent.url(), request -> request.writeBody(output -> writer.block()));
        writer.expectInterruptAfter(() -> ending.end(call));
    }

    @ParameterizedTest
    @EnumSource
    void abortsMidBody(Ending ending) throws IOException {
        Blocker handler = new Blocker();
        var call = client.stream(new Request(stalling.url()), response -> handler.block());
        handler.expectInterruptAfter(() -> ending.end(call));
        FutureExchange exchange = client.connect(new Request(stalling.url())).join();
        exchange.readHeaders().join();
        ending.end(exchange.readBody());
    }

    @ParameterizedTest
    @EnumSource
    void abortsThroughAnInterceptor(Ending ending) {
        var call = client.derive(settings -> settings.addInterceptor(
                (request, chain) -> chain.proceed(request).thenApply(response -> response))).get(silent.url());
        silent.awaitRequests(1);
        ending.end(call);
    }

    @Test
    void releasesAResultThatComesTooLate() throws InterruptedException {
        BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
        try (var slow = FutureClient.builder().executor(tasks::add).build()) {
            var connecting = slow.connect(new Request(silent.url()));
            Runnable delivery = tasks.take();
            assertThat(connecting.cancel(false)).isTrue();
            delivery.run();
            assertThat(slow.snapshot().values()).allMatch(host -> host.getActive() == 0);
        }
    }

    @Test
    void cancellingRacesLeakNoSlot() {
        try (var server = ScriptedServer.answering((peer, request) -> peer.respond(200, "ok"))) {
            for (int round = 0; round < 300; round++) {
                var connecting = client.connect(new Request(server.url()));
                LockSupport.parkNanos(round * 1_000L);
                if (!connecting.cancel(true)) {
                    connecting.join().close();
                }
            }
            assertThat(client.get(server.url()).join().text()).isEqualTo("ok");
        }
    }

    @Test
    void cancellingADerivedStageLeavesTheCall() {
        var call = client.get(silent.url());
        silent.awaitRequests(1);
        call.thenApply(Response::text).cancel(true);
        assertThat(client.snapshot().values()).singleElement().matches(host -> host.getActive() == 1);
        assertThat(call.cancel(true)).isTrue();
    }

    @Test
    void timeoutIsAnHttpException() {
        Request request = RequestBuilder.of(silent.url()).timeout(Duration.ofMillis(50)).build();
        assertThat(kindOf(client.send(request))).isEqualTo(HttpException.Kind.TIMEOUT);
        assertThatThrownBy(() -> client.execute(request)).isInstanceOf(HttpException.class);
        assertThatThrownBy(() -> client.execute(request, response -> 1)).isInstanceOf(HttpException.class);
        var stuck = client.derive(settings -> settings.addInterceptor((given, chain) -> new CompletableFuture<>()));
        assertThat(kindOf(stuck.send(request))).isEqualTo(HttpException.Kind.TIMEOUT);
    }

    @Test
    void closingIsAnHttpException() {
        var call = client.get(silent.url());
        silent.awaitRequests(1);
        client.close();
        assertThat(kindOf(call)).isEqualTo(HttpException.Kind.CLOSED);
        assertThat(kindOf(client.get(silent.url()))).isEqualTo(HttpException.Kind.CLOSED);
    }

    @Test
    void someoneElsesCancellationIsNotTheCallers() {
        var cancelled = new CompletableFuture<FutureResponse>();
        cancelled.cancel(false);
        var call = client.derive(settings -> settings.addInterceptor((request, chain) -> cancelled)).get(silent.url());
        assertThat(failureOf(call)).isInstanceOf(IOException.class);
    }

    @Test
    void interruptAbortsABlockingCall() {
        assertInterruptible(silent, () -> client.execute(new Request(silent.url())));
        assertInterruptible(stalling,
                () -> client.execute(new Request(stalling.url()), response -> response.inputStream().readAllBytes()));
    }

    private static void assertInterruptible(ScriptedServer server, Callable<?> call) {
        var outcome = new CompletableFuture<List<Object>>();
        Thread caller = new Thread(() ->
                outcome.complete(List.of(catchThrowable(call::call).getClass(), Thread.interrupted())));
        caller.start();
        server.awaitRequests(1);
        until(() -> caller.getState() == Thread.State.WAITING);
        var threads = ManagementFactory.getThreadMXBean();
        assertThat(threads.getThreadInfo(new long[] {caller.getId()}, true, false)[0].getLockedMonitors()).isEmpty();
        caller.interrupt();
        assertThat(outcome.join()).containsExactly(InterruptedIOException.class, true);
    }

    private static final class Blocker {
        private final CountDownLatch entered = new CountDownLatch(1);
        private final CountDownLatch interrupted = new CountDownLatch(1);

        <T> T block() throws IOException {
            entered.countDown();
            try {
                pass(new CountDownLatch(1));
                throw new AssertionError();
            } finally {
                interrupted.countDown();
            }
        }

        void expectInterruptAfter(Runnable ending) throws IOException {
            pass(entered);
            ending.run();
            pass(interrupted);
        }
    }
}
