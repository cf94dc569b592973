package dev.berth.futures;

import static dev.berth.futures.Waits.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import android.os.Looper;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import dev.berth.message.Response;
import dev.berth.mock.MockTransport;
import dev.berth.testing.ScriptedServer;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import kotlinx.coroutines.CoroutineStart;
import kotlinx.coroutines.Dispatchers;
import kotlinx.coroutines.GlobalScope;
import kotlinx.coroutines.future.FutureKt;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ThreadsTest {
    private final CountDownLatch mayAnswer = new CountDownLatch(1);
    private final ScriptedServer server = ScriptedServer.answering((peer, request) -> {
        mayAnswer.await();
        peer.respond(200, "ok");
    });

    @AfterEach
    void stop() {
        server.close();
    }

    @Test
    void userCodeRunsOnTheGivenExecutor() {
        ExecutorService executor = Executors.newSingleThreadExecutor(task -> new Thread(task, "mine"));
        try {
            assertThat(threadsOfUserCode(executor)).containsExactly("mine");
        } finally {
            executor.shutdown();
        }
    }

    @Test
    void chainOfInstantAnswersDoesNotOverflowTheStack() {
        MockTransport mock = new MockTransport();
        mock.on("GET", "/").respond(200);
        try (FutureClient client = FutureClient.builder().mockTransport(mock).build()) {
            assertThat(countDown(client, 5000).join()).isZero();
        }
    }

    private static CompletableFuture<Integer> countDown(FutureClient client, int left) {
        CompletableFuture<Response> answered = client.get("http://mock.test/");
        // The worst case: each answer is in before its stage is added.
        answered.join();
        return answered.thenApply(response -> left - 1)
                .thenCompose(rest -> rest == 0 ? CompletableFuture.completedFuture(0) : countDown(client, rest));
    }

    @Test
    void shutdownCompletesAfterTheCallsAndTheThreads() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        FutureClient client = FutureClient.builder().build();
        CompletableFuture<String> call = client.get(server.url()).thenApply(Response::text);
        CompletableFuture<Void> done = client.shutdown(Duration.ofHours(1));
        assertThat(catchThrowable(() -> client.execute(new Request(server.url())))).hasMessageContaining("shut down");
        assertThat(done).isNotDone();
        mayAnswer.countDown();
        done.join();
        assertThat(call).isCompletedWithValue("ok");
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("berth") && !before.contains(thread));
    }

    @Test
    void directExecutorDoesNotPutUserCodeInTheEngine() {
        assertThat(threadsOfUserCode(Runnable::run)).containsExactly("berth.callback");
    }

    @Test
    void rejectingExecutorLosesNoResult() {
        assertThat(threadsOfUserCode(task -> {
            throw new RejectedExecutionException();
        })).containsExactly("berth.callback");
    }

    @Test
    void blockedCallbacksStallNoOtherCall() {
        int count = 100;
        CountDownLatch allBlocked = new CountDownLatch(count);
        try (var client = FutureClient.builder().slotsPerHost(4).build()) {
            var calls = IntStream.range(0, count).mapToObj(index -> client.get(server.url()).thenApply(response -> {
                allBlocked.countDown();
                assertThat(catchThrowable(allBlocked::await)).isNull();
                return client.get(server.url()).thenApply(Response::text).join();
            })).toList();
            mayAnswer.countDown();
            assertThat(calls.stream().map(CompletableFuture::join)).hasSize(count).containsOnly("ok");
        }
    }

    @Test
    void waitingCallsNeedNoThreadsAndClosingStopsAll() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        Supplier<List<Thread>> added = () -> Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread) && thread.getName().startsWith("berth")).toList();
        List<CompletableFuture<Response>> calls;
        try (var client = FutureClient.builder().slotsPerHost(4).build()) {
            calls = IntStream.range(0, 10_000).mapToObj(index -> client.get(server.url())).toList();
            server.awaitRequests(4);
            assertThat(added.get()).hasSizeLessThanOrEqualTo(8).allMatch(Thread::isDaemon);
        }
        assertThat(calls.stream().map(Waits::kindOf)).containsOnly(HttpException.Kind.CLOSED);
        until(() -> added.get().isEmpty());
    }

    @Test
    void androidsMainThreadOnlySignals() {
        mayAnswer.countDown();
        Set<String> io = ConcurrentHashMap.newKeySet();
        try (var client = FutureClient.builder().addTap(event -> io.add(Thread.currentThread().getName())).build()) {
            for (int round = 0; round < 2; round++) {
                var call = CompletableFuture.supplyAsync(() -> client.get(server.url()), Looper.MAIN).join();
                assertThat(call.join().text()).isEqualTo("ok");
            }
        }
        assertThat(io).isNotEmpty().doesNotContain("android-main");
    }

    @Test
    void stagesRunOnTheEngineOnlyByChoiceAndEvenThenMayWaitForAnotherCall() {
        try (var client = FutureClient.builder().completeOnEngineThreads(true).build()) {
            var stage = client.get(server.url()).thenApply(
                    response -> Thread.currentThread().getName() + " " + client.get(server.url()).join().text());
            mayAnswer.countDown();
            assertThat(stage.join()).isEqualTo("berth-loop ok");
        }
    }

    @Test
    void blockingCallsWorkBeneathAnUnconfinedCoroutine() {
        mayAnswer.countDown();
        try (var client = FutureClient.builder().build()) {
            var text = FutureKt.<String>future(
                    GlobalScope.INSTANCE, Dispatchers.getUnconfined(), CoroutineStart.DEFAULT,
                    (scope, caller) -> client.get(server.url()).join().text());
            assertThat(text.join()).isEqualTo("ok");
        }
    }

    private Set<String> threadsOfUserCode(Executor executor) {
        Set<String> names = ConcurrentHashMap.newKeySet();
        Runnable note = () -> names.add(Thread.currentThread().getName());
        try (var client = FutureClient.builder().executor(executor).addListener(event -> note.run())
                .addInterceptor((request, chain) -> {
                    note.run();
                    return chain.proceed(request);
                }).build()) {
            Request request = RequestBuilder.of(server.url()).method("POST").writeBody(output -> note.run()).build();
            var call = client.streamAsync(request, response -> {
                note.run();
                return response.lines(line -> note.run());
            });
            CountDownLatch done = new CountDownLatch(1);
            call.thenRun(note).thenRunAsync(note).thenRun(done::countDown);
            mayAnswer.countDown();
            assertThat(catchThrowable(done::await)).isNull();
        }
        return names;
    }
}
