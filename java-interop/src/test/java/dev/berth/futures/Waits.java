package dev.berth.futures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.message.HttpException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

final class Waits {
    private Waits() {}

    /** What the future itself failed with, not unwrapped. */
    static Throwable failureOf(CompletableFuture<?> future) {
        return future.handle((value, failure) -> failure).join();
    }

    static HttpException.Kind kindOf(CompletableFuture<?> future) {
        Throwable failure = failureOf(future);
        assertThat(failure).isInstanceOf(HttpException.class);
        return ((HttpException) failure).getKind();
    }

    /** For states that announce themselves by no event. */
    static void until(BooleanSupplier condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(20);
        while (!condition.getAsBoolean()) {
            assertThat(deadline - System.nanoTime()).as("time left to wait").isPositive();
            LockSupport.parkNanos(1_000_000);
        }
    }

    static void awaitIdle(FutureClient client) {
        until(() -> client.snapshot().values().stream().allMatch(host -> host.getActive() + host.getWaiting() == 0));
    }

    static void pass(CountDownLatch gate) throws InterruptedIOException {
        try {
            gate.await();
        } catch (InterruptedException interrupt) {
            throw new InterruptedIOException();
        }
    }
}
